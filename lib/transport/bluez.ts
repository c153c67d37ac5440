// Listens to Bluetooth advertisements through BlueZ. It never connects to a device.
import { type Clock, sleep } from "../util/clock.ts";
import { shortUuid } from "./bluetooth_names.ts";
import {
  ADAPTER,
  BLUEZ,
  DEVICE,
  explainBluez,
  listObjects,
  OBJECT_MANAGER,
  OWNER_CHANGES,
  poweredAdapters,
  type Properties,
  propertiesIn,
  startDiscovery,
} from "./bluez_objects.ts";
import type { Sharing } from "./byte_stream.ts";
import { dictionary, type Message, openSystemBus, type SystemBus, unwrap } from "./dbus.ts";

const RETRY_AFTER = 2000;
/** Signals tell of every change. This is for the one that was missed. */
const CHECK_EVERY = 60_000;
const MATCHES = [
  `type='signal',sender='${BLUEZ}',interface='${OBJECT_MANAGER}'`,
  // Not those of characteristics, which are every notification from every connected device.
  ...[ADAPTER, DEVICE].map((type) => `type='signal',sender='${BLUEZ}',member='PropertiesChanged',arg0='${type}'`),
  OWNER_CHANGES,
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

/** Sources use one scan, since BlueZ answers only one of the clients that start a scan at the same moment. */
export function sharedScan(
  sharing: Sharing,
  adapter: string | undefined,
  clock: Clock,
  signal: AbortSignal,
): BluetoothScan {
  return sharing.share(`bluez ${adapter}`, signal, (signal) => new BluetoothScan(adapter, clock, signal));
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

  get adapterPath(): string | undefined {
    return this.#scanning;
  }

  /** Why nothing can be heard, while that is so. */
  get problem(): string | undefined {
    return this.#problem;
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
      const problem = await this.#ensureScanning().then(() => undefined, (error) => explainBluez(error, "scan"));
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
    const objects = await listObjects(bus);
    const powered = poweredAdapters(objects, this.adapter);
    const adapter = powered.find(({ path }) => path === this.#scanning) ?? powered[0];
    // Another program's scan has its own filter, and ends when that program does.
    if (adapter.path === this.#scanning && adapter.properties.Discovering) return;
    await startDiscovery(bus, adapter);
    this.#scanning = adapter.path;
    for (const { path, type, properties } of objects) if (type === DEVICE) this.#sight(path, properties, true);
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
    else if (member === "InterfacesAdded") {
      this.#sight(String(subject), propertiesIn(dictionary(details).get(DEVICE)), false);
    } else if (member === "PropertiesChanged" && subject === DEVICE) this.#sight(path, propertiesIn(details), false);
    else if (member === "PropertiesChanged" && subject === ADAPTER && path === this.#scanning) {
      if (["Powered", "Discovering"].some((name) => propertiesIn(details)[name] === false)) this.#startOver();
    }
  }

  #startOver(): void {
    this.#scanning = undefined;
    this.#changed.abort();
  }

  #sight(path: string, properties: Properties, cached: boolean): void {
    const address = /\/dev_((?:[0-9A-F]{2}_){5}[0-9A-F]{2})$/i.exec(path)?.[1].replaceAll("_", ":").toUpperCase();
    if (!address || !Object.keys(properties).length) return;
    const { Name: name, RSSI: rssi, ManufacturerData: data, UUIDs: uuids } = properties;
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
