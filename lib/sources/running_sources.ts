import type { Network } from "../transport/connect.ts";
import type { Endpoint } from "../transport/endpoint.ts";
import { Refusal } from "../util/errors.ts";
import { FaultLog, type Log } from "../util/log.ts";
import { isReplay } from "./common_fields.ts";
import { Identities, type Kinds } from "./identities.ts";
import { Pool } from "./pool.ts";
import type { Port } from "./port.ts";
import { RawLog } from "./raw_log.ts";
import type { RunSources, Sink, SourceContext, Transports } from "./source.ts";
import { SourceSink } from "./source_sink.ts";
import { SOURCE_TYPES, type SourceConfig } from "./source_types.ts";
import { type Direction, type Passing, type Tap, tapped } from "./traffic.ts";

export interface SourcesSetting extends Transports, Pick<SourceContext, "sink" | "clock" | "relay"> {
  log: Log;
  identitiesFile: string;
  rawFolder: string;
  /** Says whether recordings can be downloaded. A replayed file is then not recorded, since it may be any file. */
  offersRecordings?(): boolean;
}

export type TrafficWatcher = (source: SourceConfig, direction: Direction, content: Passing) => void;

/** What a scan or a trial may do among the running sources. */
export interface Guest {
  /** Aborts when the sources change or stop. */
  signal: AbortSignal;
  /** It takes its turn at the Bluetooth adapter with the site's sources. */
  network: Network;
  /** Runs a source that tells only `sink`, and that is offered for no writing. Resolves once `signal` has ended it. */
  run(config: SourceConfig, sink: Sink, known: Kinds, signal: AbortSignal, network: Network): Promise<void>;
  /** Stops a running source for as long as `work` takes. Its devices stay, and its controls are not told. */
  pausing<T>(source: string, work: () => Promise<T>): Promise<T>;
}

interface Running {
  config: SourceConfig;
  run: RunSources<SourceConfig>;
  sink: SourceSink;
  stop: AbortController;
  stopped?: Promise<void>;
  /** What it last connected to, which differs from its config once its cable has moved. */
  reached?: Endpoint;
}

const CHANGED = "The site's sources have just changed. Try again.";

/** The sources of one site. */
export class RunningSources {
  #running = new Map<string, Running>();
  #owners = new Map<string, string>();
  #ports = new Map<string, Port>();
  #pool = new Pool();
  #identities: Identities;
  #watchers = new Set<TrafficWatcher>();
  #guests = new Map<AbortController, Promise<unknown>>();
  #takesGuests = true;

  /** Throws a Refusal if what is remembered is from a later release. */
  constructor(private setting: SourcesSetting) {
    this.#identities = new Identities({ path: setting.identitiesFile, log: setting.log });
  }

  /** Imports the code that these sources need. */
  load(configs: SourceConfig[]): Promise<unknown[]> {
    return Promise.all(configs.map(({ type }) => SOURCE_TYPES[type].load()));
  }

  /** Runs these sources and no others. One whose config is the same as before runs on undisturbed. */
  async configure(configs: SourceConfig[]): Promise<void> {
    const runs = await this.load(configs);
    for (const config of configs) this.#renameInPlace(config);
    const wanted = new Map(configs.map((config) => [config.id, JSON.stringify(config)]));
    const leaving = [...this.#running].filter(([id, { config }]) => wanted.get(id) !== JSON.stringify(config));
    this.#takesGuests = false;
    // A guest may hold the port that a new source needs.
    if (this.#guests.size && (leaving.length || wanted.size !== this.#running.size)) await this.#endGuests();
    // All first, since one may be giving its port to another.
    for (const [id, { stop }] of leaving) this.#ports.delete(id), stop.abort();
    for (const [id, { stopped, sink }] of leaving) {
      await stopped;
      sink.retireAll();
      this.#running.delete(id);
    }
    for (const { id } of configs) this.#owners.getOrInsert(id, id);
    configs.forEach((config, i) =>
      this.#running.has(config.id) || this.#add(config, runs[i] as RunSources<SourceConfig>)
    );
    this.#takesGuests = true;
  }

  all(): Pick<Running, "config" | "reached">[] {
    return [...this.#running.values()];
  }

  sourceOf(device: string): string | undefined {
    return this.#owners.get(device);
  }

  portOf(device: string): Port | undefined {
    return this.#ports.get(this.sourceOf(device) ?? "");
  }

  identitiesOf(source: string): Kinds {
    return this.#identities.of(source);
  }

  /** Returns a function that stops watching. A line that sources share comes under the one that opened it. */
  watch(watcher: TrafficWatcher): () => void {
    this.#watchers.add(watcher);
    return () => this.#watchers.delete(watcher);
  }

  /** Runs a source that the config no longer has, only to write through it. Resolves once `signal` has ended it. */
  runAside(config: SourceConfig, known: Kinds, offer: (port: Port) => void, signal: AbortSignal): Promise<void> {
    const sink = { describe() {}, publish() {}, fail() {}, retire() {} };
    return this.#runAside(config, known, { sink, signal, offer, network: this.setting.network });
  }

  /** Lets a scan or a trial work beside the sources. It gives way to any change of them, and then throws a Refusal. */
  async admit<T>(work: (guest: Guest) => Promise<T>): Promise<T> {
    if (!this.#takesGuests) throw new Refusal(CHANGED);
    const stop = new AbortController();
    const shared: Network = (endpoint, serial) => this.setting.network(endpoint, serial, this.#pool);
    const working = work({
      signal: stop.signal,
      network: shared,
      run: (config, sink, known, signal, network) => this.#runAside(config, known, { sink, signal, network }),
      pausing: (source, work) => this.#pausing(this.#running.get(source)!, work),
    });
    this.#guests.set(stop, working.catch(() => {}));
    await this.#guests.get(stop);
    this.#guests.delete(stop);
    if (stop.signal.aborted) throw new Refusal(CHANGED);
    return await working;
  }

  async stop(): Promise<void> {
    this.#takesGuests = false;
    if (this.#guests.size) await this.#endGuests();
    for (const { stop } of this.#running.values()) stop.abort();
    await Promise.all(this.#running.values().map(({ stopped }) => stopped));
  }

  /** A source that starts again forgets what its relay last told, and a control would then switch that off. */
  #renameInPlace(config: SourceConfig): void {
    const running = this.#running.get(config.id);
    const butName = (config: SourceConfig) => JSON.stringify({ ...config, name: undefined });
    if (!running || !config.name || config.name === running.config.name || !SOURCE_TYPES[config.type].writes) return;
    if (butName(config) !== butName(running.config)) return;
    running.sink.rename(running.config.name ?? config.id, config.name);
    running.config = config;
  }

  async #endGuests(): Promise<void> {
    for (const stop of this.#guests.keys()) stop.abort();
    await Promise.all(this.#guests.values());
  }

  async #pausing<T>(running: Running, work: () => Promise<T>): Promise<T> {
    this.#ports.delete(running.config.id);
    running.stop.abort();
    try {
      await running.stopped;
      return await work();
    } finally {
      running.sink.keepQuantities();
      this.#start(running);
    }
  }

  async #runAside(
    config: SourceConfig,
    known: Kinds,
    own: Pick<SourceContext, "sink" | "signal" | "network" | "offer">,
  ): Promise<void> {
    const { clock, connectBroker, openGpio } = this.setting;
    const [run] = await this.load([config]) as RunSources<SourceConfig>[];
    // Sources on one line have to take turns. Other protocols share by id, which a running source may have too.
    const pool = SOURCE_TYPES[config.type].canShareLine ? this.#pool : new Pool();
    const identities = Identities.from(known);
    if (own.signal.aborted) return;
    await run([config], { clock, connectBroker, openGpio, pool, identities, ...own });
  }

  #add(config: SourceConfig, run: RunSources<SourceConfig>): void {
    const { sink: bus, clock, log } = this.setting;
    const sink = new SourceSink(config.id, this.#owners, bus, clock, log, "visit" in config ? config.visit : undefined);
    const running = { config, run, sink, stop: new AbortController() };
    this.#running.set(config.id, running);
    this.#start(running);
  }

  #start(running: Running): void {
    const { clock, network, connectBroker, openGpio, relay } = this.setting;
    const { config, run, sink } = running;
    const rawLog = this.#rawLogFor(config);
    const tap: Tap = (direction, content) => {
      if (this.#watchers.size) this.#watchers.forEach((watcher) => watcher(config, direction, content));
    };
    running.stop = new AbortController();
    running.stopped = run([config], {
      sink,
      clock,
      network: tapped((endpoint, ...rest) => network(running.reached = endpoint, ...rest), tap),
      connectBroker,
      openGpio,
      signal: running.stop.signal,
      pool: this.#pool,
      identities: this.#identities,
      rawLog,
      tap,
      relay,
      offer: (port) => void this.#ports.set(config.id, port),
    }).finally(() => rawLog?.close());
  }

  #rawLogFor(config: SourceConfig): RawLog | undefined {
    const { clock, log, rawFolder, offersRecordings } = this.setting;
    if (!("record" in config && config.record) || (isReplay(config) && offersRecordings?.())) return undefined;
    const path = `${rawFolder}/${config.id}.${SOURCE_TYPES[config.type].recordsAs}`;
    return new RawLog(path, config.record, clock, new FaultLog(`recording ${path}`, log, clock));
  }
}
