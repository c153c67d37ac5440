import { FaultLog, type Log } from "../util/log.ts";
import type { Sink, SourceContext } from "./source.ts";
import { SOURCE_TYPES, type SourceConfig } from "./source_types.ts";

/** Loads the code of the configured sources. The result runs them until the signal aborts, and logs their faults. */
export async function loadSources(
  configs: SourceConfig[],
  context: SourceContext,
  log: Log,
): Promise<() => Promise<void>> {
  const faults = new Map<string, FaultLog>();
  const sink: Sink = {
    describe(device) {
      const subject = device.address ? `${device.id} (${device.address})` : device.id;
      faults.getOrInsert(device.id, new FaultLog(subject, log, context.clock));
      context.sink.describe(device);
    },
    publish(reading, warning) {
      faults.get(reading.device)?.recovered();
      context.sink.publish(reading, warning);
    },
    fail(device, reason) {
      faults.get(device)?.failed(reason);
      context.sink.fail(device, reason);
    },
  };
  const starts = await Promise.all([...Map.groupBy(configs, ({ type }) => type)].map(async ([type, ofType]) => {
    const run = await SOURCE_TYPES[type].load();
    return () => run(ofType, { ...context, sink });
  }));
  return async () => void await Promise.all(starts.map((start) => start()));
}
