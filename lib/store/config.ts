import * as field from "../fields/fields.ts";
import { DAY } from "../util/duration.ts";
import type { Retention } from "./store.ts";

export const DEFAULT_RETENTION: Retention = { keep: undefined, minFree: undefined };

export const retentionSchema: field.Field<Retention> = field.described(
  field.lazy(() =>
    field.group({
      keep: field.optional(
        field.duration(DAY, 36_500 * DAY),
        "Time to keep",
        "How much recording is kept at full resolution, such as 2y.",
      ),
      min_free: field.optional(
        field.bytes,
        "Free space",
        "The oldest seconds are dropped to leave this much of the disk free, such as 500MB.",
      ),
    }).transform(({ keep, min_free }) => ({ keep, minFree: min_free }))
  ),
  "Retention",
  "Limits on history. Without one, every second is kept. Summaries and energy totals always stay.",
);
