// Listens to Bluetooth advertisements through BlueZ. It never connects to a device.
import { type Clock, sleep } from "../util/clock.ts";
import { shortUuid } from "./bluetooth_names.ts";
import { TransportError } from "./byte_stream.ts";
import { DbusError, dictionary, type Message, openSystemBus, type SystemBus, unwrap } from "./dbus.ts";

const [BLUEZ, ADAPTER, DEVICE] = ["org.bluez", "org.bluez.Adapter1", "org.bluez.Device1"];
const OBJECT_MANAGER = "org.freedesktop.DBus.ObjectManager";
const RETRY_AFTER = 2000;
/** Signals tell of every change. This is for the one that was missed. */
const CHECK_EVERY = 60_000;
const MATCHES = [
  `type='signal',sender='${BLUEZ}',interface='${OBJECT_MANAGER}'`,
  `type='signal',sender='${BLUEZ}',member='PropertiesChanged'`,
  `type='signal',sender='org.freedesktop.DBus',member='NameOwnerChanged',arg0='${BLUEZ}'`,
];
const SWITCHED_OFF =
  `The Bluetooth adapter is switched off. Run "rfkill unblock bluetooth" and "bluetoothctl power on".`;
const PROBLEMS: [error: RegExp, words: string][] = [
  [
    /ServiceUnknown|NameHasNoOwner|NoReply/,
    `BlueZ is not running. Install bluez, and run "systemctl start bluetooth".`,
  ],
  [
    /AccessDenied|NotAuthorized|NotPermitted/,
    "No permission to use Bluetooth. Add Skerry's user to the bluetooth group.",
  ],
  [/NotReady/, SWITCHED_OFF],
];

export interface Sighting {
  /** As `AA:BB:CC:DD:EE:FF`. */
  address: string;
  name?: string;
  rssi?: number;
  /** The services that it advertises, in lower case, and short where they can be: `ffe0`. */
  services?: string[];
  /** By company id. */
  manufacturerData: Map<number, Uint8Array>;
  /** From BlueZ's memory, and of unknown age. */
  cached: boolean;
}

export interface ScanListener {
  onSighting(sighting: Sighting): void;
  /** Says why nothing can be heard, or with undefined that the scan has begun. */
  onProblem(problem: string | undefined): void;
}

/** Scans until its signal aborts, and starts again whenever D-Bus, BlueZ or the adapter has been away. */
export class BluetoothScan {
  readonly stopped: Promise<void>;
  #listeners = new Set<ScanListener>();
  #bus?: SystemBus;
  /** The path of the adapter that scans for us. */
  #scanning?: string;
  #problem?: string;
  #changed = new AbortController();

  /** Without an `adapter` such as hci0, the first that is on is used. */
  constructor(private adapter: string | undefined, clock: Clock, signal: AbortSignal) {
    signal.addEventListener("abort", () => this.#bus?.close() ?? this.#changed.abort());
    this.stopped = this.#run(clock, signal);
  }

  /** Returns a function that stops listening. */
  listen(listener: ScanListener): () => void {
    this.#listeners.add(listener);
    if (this.#problem) listener.onProblem(this.#problem);
    return () => this.#listeners.delete(listener);
  }

  async #run(clock: Clock, signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      this.#changed = new AbortController();
      const problem = await this.#ensureScanning().then(() => undefined, explain);
      if (signal.aborted) break;
      if (problem) this.#scanning = undefined;
      if (problem || this.#problem) { for (const listener of this.#listeners) listener.onProblem(problem); }
      this.#problem = problem;
      await (problem ? sleep(clock, RETRY_AFTER, signal) : sleep(clock, CHECK_EVERY, this.#changed.signal));
      // Changes come in bursts.
      await sleep(clock, 200, signal);
    }
    // A scan ends with its connection.
    this.#bus?.close();
  }

  async #ensureScanning(): Promise<void> {
    const bus = this.#bus ?? await this.#connect();
    const [listed] = await bus.call({
      destination: BLUEZ,
      path: "/",
      interface: OBJECT_MANAGER,
      member: "GetManagedObjects",
    });
    const objects = [...dictionary(listed)].map(([path, interfaces]) => ({ path, interfaces: dictionary(interfaces) }));
    const adapters = objects
      .filter(({ path, interfaces }) => interfaces.has(ADAPTER) && (!this.adapter || path.endsWith(`/${this.adapter}`)))
      .map(({ path, interfaces }) => ({
        path,
        is: (name: string) => unwrap(dictionary(interfaces.get(ADAPTER)).get(name)),
      }))
      .sort((a, b) => a.path.localeCompare(b.path));
    if (!adapters.length) {
      throw new TransportError(`There is no Bluetooth adapter${this.adapter ? ` called ${this.adapter}` : ""}`);
    }
    const powered = adapters.filter(({ is }) => is("Powered"));
    const { path, is } = powered.find(({ path }) => path === this.#scanning) ?? powered[0] ?? {};
    if (!path) throw new TransportError(SWITCHED_OFF);
    // Another program's scan has its own filter, and ends when that program does.
    if (path === this.#scanning && is("Discovering")) return;

    const adapter = { destination: BLUEZ, path, interface: ADAPTER };
    const filter = [["Transport", ["s", "le"]], ["DuplicateData", ["b", true]]];
    await bus.call({ ...adapter, member: "SetDiscoveryFilter", signature: "a{sv}", body: [filter] });
    await bus.call({ ...adapter, member: "StartDiscovery" }).catch(async (error) => {
      if (!/InProgress/.test(error.message)) throw error;
      if (is("Discovering")) return;
      // BlueZ counts us as scanning, and the adapter is not.
      await bus.call({ ...adapter, member: "StopDiscovery" }).catch(() => {});
      await bus.call({ ...adapter, member: "StartDiscovery" });
    });
    this.#scanning = path;
    for (const { path, interfaces } of objects) this.#sight(path, interfaces.get(DEVICE), true);
  }

  async #connect(): Promise<SystemBus> {
    const bus = this.#bus = await openSystemBus((signal) => this.#take(signal), () => {
      this.#bus = undefined;
      this.#startOver();
    });
    await Promise.all(MATCHES.map(bus.match)).catch((error) => {
      bus.close();
      throw error;
    });
    return bus;
  }

  #take({ member, path, body: [subject, details] = [] }: Message): void {
    if (member === "NameOwnerChanged") this.#startOver();
    else if (member === "InterfacesRemoved" && subject === this.#scanning) this.#startOver();
    else if (member === "InterfacesAdded") this.#sight(String(subject), dictionary(details).get(DEVICE), false);
    else if (member === "PropertiesChanged" && subject === DEVICE) this.#sight(path, details, false);
    else if (member === "PropertiesChanged" && subject === ADAPTER && path === this.#scanning) {
      if (["Powered", "Discovering"].some((name) => unwrap(dictionary(details).get(name)) === false)) this.#startOver();
    }
  }

  #startOver(): void {
    this.#scanning = undefined;
    this.#changed.abort();
  }

  #sight(path: string, pairs: unknown, cached: boolean): void {
    const address = /\/dev_((?:[0-9A-F]{2}_){5}[0-9A-F]{2})$/i.exec(path)?.[1].replaceAll("_", ":").toUpperCase();
    if (!address || !pairs) return;
    const properties = dictionary(pairs);
    const [name, rssi, data, uuids] = ["Name", "RSSI", "ManufacturerData", "UUIDs"].map((key) =>
      unwrap(properties.get(key))
    );
    const manufacturerData = new Map<number, Uint8Array>();
    for (const [company, variant] of dictionary<number>(data)) {
      const bytes = unwrap(variant);
      if (bytes instanceof Uint8Array) manufacturerData.set(company, new Uint8Array(bytes));
    }
    const sighting = {
      address,
      manufacturerData,
      cached,
      ...(typeof name === "string" && { name }),
      ...(typeof rssi === "number" && { rssi }),
      ...(Array.isArray(uuids) && { services: uuids.map((uuid) => shortUuid(String(uuid))) }),
    };
    for (const listener of this.#listeners) listener.onSighting(sighting);
  }
}

function explain(error: unknown): string {
  if (error instanceof TransportError) return error.message;
  if (!(error instanceof DbusError)) return `Unexpected fault (${(error as Error).name})`;
  return PROBLEMS.find(([name]) => name.test(error.message))?.[1] ?? `BlueZ cannot scan (${error.message})`;
}
