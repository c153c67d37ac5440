import * as field from "../fields/fields.ts";
import { DAY } from "../util/duration.ts";
import type { Retention } from "./store.ts";

export const DEFAULT_RETENTION: Retention = { keep: undefined, minFree: undefined };

export const retentionSchema: field.Field<Retention> = field.lazy(() =>
  field.group({
    keep: field.duration(DAY, 36_500 * DAY).optional(),
    min_free: field.bytes.optional(),
  }).transform(({ keep, min_free }) => ({ keep, minFree: min_free }))
);
