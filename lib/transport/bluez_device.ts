// One device as BlueZ sees it, over a connection to the bus of its own. When that closes, BlueZ ends its
// notifications, but not the radio link.
import {
  ADAPTER,
  BLUEZ,
  type BluezObject,
  CHARACTERISTIC,
  DEVICE,
  listObjects,
  NOT_RUNNING,
  OBJECT_MANAGER,
  OWNER_CHANGES,
  poweredAdapters,
  type Properties,
  propertiesIn,
  SWITCHED_OFF,
} from "./bluez_objects.ts";
import { TransportError } from "./byte_stream.ts";
import { dictionary, type Message, openSystemBus, type SystemBus } from "./dbus.ts";
import type { BleEndpoint } from "./endpoint.ts";

const PROPERTIES = "org.freedesktop.DBus.Properties";
const CHANGES = `type='signal',sender='${BLUEZ}',member='PropertiesChanged'`;

export class BluezDevice {
  bus!: SystemBus;
  adapter!: BluezObject;
  path = "";
  /** Kept up to date. Undefined while BlueZ does not know the device. */
  properties?: Properties;
  /** Why BlueZ or the adapter can no longer be used. */
  fault?: string;
  /** Called after any change of `properties` or `fault`. */
  onChange: () => void = () => {};
  onValue: (characteristic: string, bytes: Uint8Array) => void = () => {};

  /** The caller closes its `bus`. */
  static async watch(endpoint: BleEndpoint): Promise<BluezDevice> {
    const device = new BluezDevice();
    device.bus = await openSystemBus((signal) => device.#take(signal), (reason) => device.#fail(reason));
    await device.#locate(endpoint).catch((error) => {
      device.bus.close();
      throw error;
    });
    return device;
  }

  call(member: string, timeout?: number): Promise<unknown> {
    return this.bus.call({ destination: BLUEZ, path: this.path, interface: DEVICE, member }, timeout);
  }

  /** Reads `properties` afresh. */
  async refresh(): Promise<void> {
    this.properties = undefined;
    const request = { destination: BLUEZ, path: this.path, interface: PROPERTIES, member: "GetAll" };
    const [pairs] = await this.bus.call({ ...request, signature: "s", body: [DEVICE] }).catch(() => []);
    // A signal may have come right behind the answer.
    if (pairs) this.properties = Object.assign(propertiesIn(pairs), this.properties);
  }

  /** Has BlueZ drop what it remembers of the device, unless that includes something that the owner has set up. */
  async forget(): Promise<void> {
    if (!this.properties || this.properties.Paired || this.properties.Trusted || this.properties.Blocked) return;
    const adapter = { destination: BLUEZ, path: this.adapter.path, interface: ADAPTER };
    await this.bus.call({ ...adapter, member: "RemoveDevice", signature: "o", body: [this.path] });
  }

  /** Resolves to whether `holds` came true in time. Throws a TransportError at a fault, or when `signal` aborts. */
  async until(holds: () => unknown, ms: number, signal: AbortSignal): Promise<boolean> {
    let isLate = false;
    const wake = () => this.onChange();
    const timer = setTimeout(() => (isLate = true, wake()), ms);
    signal.addEventListener("abort", wake);
    try {
      while (true) {
        if (this.fault || signal.aborted) throw new TransportError(this.fault ?? "Stopped");
        if (holds()) return true;
        if (isLate) return false;
        await new Promise<void>((resolve) => this.onChange = resolve);
      }
    } finally {
      clearTimeout(timer);
      signal.removeEventListener("abort", wake);
    }
  }

  async #locate({ address, adapter }: BleEndpoint): Promise<void> {
    await this.bus.match(OWNER_CHANGES);
    const objects = await listObjects(this.bus);
    const pathOn = ({ path }: BluezObject) => `${path}/dev_${address.replaceAll(":", "_")}`;
    const adapters = poweredAdapters(objects, adapter);
    // A Skerry that was killed has left its link up, and the device then advertises to no other adapter.
    const isLinked = (one: BluezObject) =>
      objects.some(({ path, properties }) => path === pathOn(one) && properties.Connected);
    this.adapter = adapters.find(isLinked) ?? adapters[0];
    this.path = pathOn(this.adapter);
    await Promise.all([
      `${CHANGES},path_namespace='${this.path}'`,
      `${CHANGES},path='${this.adapter.path}'`,
      `type='signal',sender='${BLUEZ}',interface='${OBJECT_MANAGER}'`,
    ].map(this.bus.match));
    // Only now, so that no change falls between the answer and the signals.
    await this.refresh();
  }

  #take({ member, path, body: [subject, details, withdrawn] = [] }: Message): void {
    if (member === "NameOwnerChanged") return this.#fail(NOT_RUNNING);
    if (member === "PropertiesChanged") return this.#change(path, subject, propertiesIn(details), withdrawn);
    if (member === "InterfacesAdded" && subject === this.path && dictionary(details).has(DEVICE)) {
      this.properties = propertiesIn(dictionary(details).get(DEVICE));
    } else if (member === "InterfacesRemoved" && Array.isArray(details)) {
      if (subject === this.adapter.path && details.includes(ADAPTER)) this.#fail("The Bluetooth adapter is gone");
      if (subject === this.path && details.includes(DEVICE)) this.properties = undefined;
    }
    this.onChange();
  }

  #change(path: string, type: unknown, changes: Properties, withdrawn: unknown): void {
    if (type === CHARACTERISTIC && changes.Value instanceof Uint8Array) this.onValue(path, changes.Value);
    else if (type === ADAPTER && changes.Powered === false) this.#fail(SWITCHED_OFF);
    else if (type === DEVICE) {
      this.properties = { ...this.properties, ...changes };
      if (Array.isArray(withdrawn)) { for (const name of withdrawn) delete this.properties[name]; }
      this.onChange();
    }
  }

  #fail(reason: string): void {
    this.fault ??= reason;
    this.onChange();
  }
}
