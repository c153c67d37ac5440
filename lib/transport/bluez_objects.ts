// What BlueZ has on the bus, and what its errors mean.
import { TransportError } from "./byte_stream.ts";
import { DbusError, dictionary, type SystemBus, unwrap } from "./dbus.ts";

export const BLUEZ = "org.bluez";
export const ADAPTER = "org.bluez.Adapter1";
export const DEVICE = "org.bluez.Device1";
export const SERVICE = "org.bluez.GattService1";
export const CHARACTERISTIC = "org.bluez.GattCharacteristic1";
export const OBJECT_MANAGER = "org.freedesktop.DBus.ObjectManager";
/** Matches the signal that BlueZ has started or ended. */
export const OWNER_CHANGES = `type='signal',sender='org.freedesktop.DBus',member='NameOwnerChanged',arg0='${BLUEZ}'`;

export const NOT_RUNNING = `BlueZ is not running. Install bluez, and run "systemctl start bluetooth".`;
export const SWITCHED_OFF =
  `The Bluetooth adapter is switched off. Run "rfkill unblock bluetooth" and "bluetoothctl power on".`;
const PROBLEMS: [error: RegExp, words: string][] = [
  [/ServiceUnknown|NameHasNoOwner|NoReply/, NOT_RUNNING],
  [
    /AccessDenied|NotAuthorized|NotPermitted/,
    "No permission to use Bluetooth. Add Skerry's user to the bluetooth group.",
  ],
  [/NotReady/, SWITCHED_OFF],
];

export type Properties = Record<string, unknown>;

export interface BluezObject {
  path: string;
  /** Such as `org.bluez.Device1`. A path with several interfaces is listed once for each. */
  type: string;
  properties: Properties;
}

/** Reads a dictionary of variants. */
export function propertiesIn(pairs: unknown): Properties {
  return Object.fromEntries([...dictionary(pairs)].map(([name, variant]) => [name, unwrap(variant)]));
}

/** In the order of their paths. */
export async function listObjects(bus: SystemBus): Promise<BluezObject[]> {
  const [listed] = await bus.call({
    destination: BLUEZ,
    path: "/",
    interface: OBJECT_MANAGER,
    member: "GetManagedObjects",
  });
  return [...dictionary(listed)].sort(([a], [b]) => a < b ? -1 : 1).flatMap(([path, interfaces]) =>
    [...dictionary(interfaces)].map(([type, pairs]) => ({ path, type, properties: propertiesIn(pairs) }))
  );
}

/** The adapters that are on, or only the one with this name. Throws a TransportError rather than give none. */
export function poweredAdapters(objects: BluezObject[], name?: string): BluezObject[] {
  const adapters = objects.filter(({ path, type }) => type === ADAPTER && (!name || path.endsWith(`/${name}`)));
  if (!adapters.length) throw new TransportError(`There is no Bluetooth adapter${name ? ` called ${name}` : ""}`);
  const powered = adapters.filter(({ properties }) => properties.Powered);
  if (!powered.length) throw new TransportError(SWITCHED_OFF);
  return powered;
}

/** Scans until this connection to the bus closes. */
export async function startDiscovery(bus: SystemBus, { path, properties }: BluezObject): Promise<void> {
  const adapter = { destination: BLUEZ, path, interface: ADAPTER };
  const filter = [["Transport", ["s", "le"]], ["DuplicateData", ["b", true]]];
  await bus.call({ ...adapter, member: "SetDiscoveryFilter", signature: "a{sv}", body: [filter] });
  await bus.call({ ...adapter, member: "StartDiscovery" }).catch(async (error) => {
    if (!/InProgress/.test(error.message)) throw error;
    if (properties.Discovering) return;
    // BlueZ counts us as scanning, and the adapter is not.
    await bus.call({ ...adapter, member: "StopDiscovery" }).catch(() => {});
    await bus.call({ ...adapter, member: "StartDiscovery" });
  });
}

/** `doing` is as it goes in "BlueZ cannot …". */
export function explainBluez(error: unknown, doing: string): string {
  if (error instanceof TransportError) return error.message;
  if (!(error instanceof DbusError)) return `Unexpected fault (${(error as Error).name})`;
  return PROBLEMS.find(([name]) => name.test(error.message))?.[1] ?? `BlueZ cannot ${doing} (${error.message})`;
}
