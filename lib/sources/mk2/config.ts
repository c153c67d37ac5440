import * as field from "../../fields/fields.ts";
import { MINUTE, SECOND } from "../../util/duration.ts";
import { checkStream, type CommonConfig, sourceFields, type StreamConfig, streamFields } from "../common_fields.ts";

export interface Mk2Config extends CommonConfig<"mk2">, StreamConfig {
  interval?: number;
}

export const mk2Schema: field.Field<Mk2Config> = field.lazy(() =>
  field.crossChecked(
    field.group({
      ...sourceFields("mk2"),
      ...streamFields,
      interval: field.optional(
        field.duration(SECOND, 10 * MINUTE),
        "Interval",
        "How often the unit is asked. A round takes about a second.",
        "1s",
      ),
    }),
    checkStream,
  )
);
