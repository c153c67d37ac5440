import type { DeviceInfo } from "../model/device.ts";
import type { Reading, Relayed } from "../model/reading.ts";
import type { Network } from "../transport/connect.ts";
import type { GpioChip } from "../transport/gpio.ts";
import type { connectBroker } from "../transport/mqtt.ts";
import type { Clock } from "../util/clock.ts";
import type { Identities } from "./identities.ts";
import type { Pool } from "./pool.ts";
import type { Port } from "./port.ts";
import type { RawLog } from "./raw_log.ts";
import type { Tap } from "./traffic.ts";

/** All that a source can tell the rest of Skerry. Visitors see `warning` and `reason`, so they hold no address. */
export interface Sink {
  /** Announces a device, before its first reading or failure, and again whenever more is known of it. */
  describe(device: DeviceInfo): void;
  /** Comes just before a `publish`: values that newer ones replaced while they waited for it. They are not stored. */
  passOver?(reading: Reading): void;
  publish(reading: Reading, warning?: string): void;
  /** Reports each attempt that gave no reading. One alone leaves the device online, unless it is `certain`. */
  fail(device: string, reason: string, certain?: boolean): void;
  /** Reports a device that has gone by design and is expected back, so that it raises no alarm. */
  asleep?(device: string, reason: string): void;
  /** Takes a device out of the live view. Its history stays. */
  retire(device: string): void;
}

/** How sources reach their devices. What is left out is the real thing. */
export interface Transports {
  network: Network;
  connectBroker?: typeof connectBroker;
  openGpio?(chip: string, clock: Clock): Promise<GpioChip>;
}

export interface SourceContext extends Transports {
  sink: Sink;
  clock: Clock;
  /** Aborts when the source is to stop. */
  signal: AbortSignal;
  /** Connections that the site's sources share. */
  pool?: Pool;
  /** What is remembered between runs. Without it, nothing is. */
  identities?: Identities;
  /** Where the source's raw input goes, if its config asks for that. */
  rawLog?: RawLog;
  /** Shows the owner a message that does not pass through `network`. It must hold no password. */
  tap?: Tap;
  /** Takes each NMEA 0183 sentence as it arrives, for outputs to pass on. */
  relay?(sentence: Relayed): void;
  /** Takes the means to write to this source's devices. */
  offer?(port: Port): void;
}

/** Runs sources of one type. Retries for ever; resolves once stopped. */
export type RunSources<Config> = (configs: Config[], context: SourceContext) => Promise<void>;

export function eachSource<Config>(run: (config: Config, context: SourceContext) => Promise<void>): RunSources<Config> {
  return async (configs, context) => void await Promise.all(configs.map((config) => run(config, context)));
}
