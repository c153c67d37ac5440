import type { DataBus } from "../bus/data_bus.ts";
import { CommandError } from "../model/command.ts";
import { splitMetric } from "../model/reading.ts";

/** The refusal of a metric that the config has not made writable. */
export function unwritable(metric: string, bus: DataBus): CommandError {
  return metric in bus.state().metrics || bus.isMeasured(...splitMetric(metric))
    ? new CommandError(403, `It is read-only. To allow writes, list it under "writable" in the site's config.`)
    : new CommandError(404, "There is no such metric. GET /api/v1/state lists them.");
}
