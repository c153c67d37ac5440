import type { DeviceInfo } from "../model/device.ts";
import type { Reading } from "../model/reading.ts";
import type { Network } from "../transport/connect.ts";
import type { Clock } from "../util/clock.ts";

/** All that a source can tell the rest of Skerry. Visitors see `warning` and `reason`, so they hold no address. */
export interface Sink {
  /** Announces a device, before its first reading or failure. */
  describe(device: DeviceInfo): void;
  publish(reading: Reading, warning?: string): void;
  /** Reports each attempt that gave no reading. */
  fail(device: string, reason: string): void;
}

export interface SourceContext {
  sink: Sink;
  clock: Clock;
  network: Network;
  /** Aborts when Skerry stops. */
  signal: AbortSignal;
}

/** Runs all the sources of one type, which may share connections. Retries for ever; resolves once stopped. */
export type RunSources<Config> = (configs: Config[], context: SourceContext) => Promise<void>;
