import { FaultLog, type Log } from "../util/log.ts";
import { Identities, type Kinds } from "./identities.ts";
import { Pool } from "./pool.ts";
import type { Port } from "./port.ts";
import { RawLog } from "./raw_log.ts";
import type { RunSources, SourceContext, Transports } from "./source.ts";
import { SourceSink } from "./source_sink.ts";
import { SOURCE_TYPES, type SourceConfig } from "./source_types.ts";

export interface SourcesSetting extends Transports, Pick<SourceContext, "sink" | "clock" | "relay"> {
  log: Log;
  identitiesFile: string;
  rawFolder: string;
}

/** The sources of one site. */
export class RunningSources {
  #running = new Map<string, { config: string; sink: SourceSink; stop: AbortController; stopped: Promise<void> }>();
  #owners = new Map<string, string>();
  #ports = new Map<string, Port>();
  #pool = new Pool();
  #identities: Identities;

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
    const wanted = new Map(configs.map((config) => [config.id, JSON.stringify(config)]));
    const leaving = [...this.#running].filter(([id, { config }]) => wanted.get(id) !== config);
    // All first, since one may be giving its port to another.
    for (const [id, { stop }] of leaving) this.#ports.delete(id), stop.abort();
    for (const [id, { stopped, sink }] of leaving) {
      await stopped;
      sink.retireAll();
      this.#running.delete(id);
    }
    for (const { id } of configs) this.#owners.getOrInsert(id, id);
    configs.forEach((config, i) =>
      this.#running.has(config.id) || this.#start(config, runs[i] as RunSources<SourceConfig>)
    );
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

  /** Runs a source that the config no longer has, only to write through it. Resolves once `signal` has ended it. */
  async runAside(config: SourceConfig, known: Kinds, offer: (port: Port) => void, signal: AbortSignal): Promise<void> {
    const { clock, network, connectBroker, openGpio } = this.setting;
    const [run] = await this.load([config]) as RunSources<SourceConfig>[];
    const sink = { describe() {}, publish() {}, fail() {}, retire() {} };
    // Sources on one line have to take turns. Other protocols share by id, which a running source may have too.
    const pool = SOURCE_TYPES[config.type].canShareLine ? this.#pool : new Pool();
    const identities = Identities.from(known);
    if (signal.aborted) return;
    await run([config], { sink, clock, network, connectBroker, openGpio, signal, pool, identities, offer });
  }

  async stop(): Promise<void> {
    for (const { stop } of this.#running.values()) stop.abort();
    await Promise.all(this.#running.values().map(({ stopped }) => stopped));
  }

  #start(config: SourceConfig, run: RunSources<SourceConfig>): void {
    const { sink: bus, clock, network, connectBroker, openGpio, log, rawFolder, relay } = this.setting;
    const { id, type } = config;
    const stop = new AbortController();
    const sink = new SourceSink(id, this.#owners, bus, clock, log, "visit" in config ? config.visit : undefined);
    const rawPath = `${rawFolder}/${id}.${SOURCE_TYPES[type].recordsAs}`;
    const rawLog = "record" in config && config.record
      ? new RawLog(rawPath, config.record, clock, new FaultLog(`recording ${rawPath}`, log, clock))
      : undefined;
    const context = {
      sink,
      clock,
      network,
      connectBroker,
      openGpio,
      signal: stop.signal,
      pool: this.#pool,
      identities: this.#identities,
      rawLog,
      relay,
      offer: (port: Port) => void this.#ports.set(id, port),
    };
    this.#running.set(id, {
      config: JSON.stringify(config),
      sink,
      stop,
      stopped: run([config], context).finally(() => rawLog?.close()),
    });
  }
}
