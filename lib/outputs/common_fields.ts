// Config keys that several types of output have.
import * as field from "../fields/fields.ts";
import { patternField } from "../fields/unit_fields.ts";
import { SECOND } from "../util/duration.ts";

export interface CommonOutputConfig {
  id: string;
  type: string;
  /** On a display with several sites. */
  site?: string;
  /** Patterns. By default every metric. */
  metrics?: string[];
  /** Whether a position goes out too. */
  positions?: boolean;
  interval?: number;
}

export function outputFields<Type extends string>(
  type: Type,
): { id: field.Field<string>; type: field.Field<Type>; site: field.Optional<string> } {
  return {
    id: field.described(field.name, "Id", "Names the output on the devices page and in the log."),
    type: field.typeKey("output", type),
    site: field.optional(field.line(64), "Site", "On a display with several sites: the one whose values go out."),
  };
}

/** For an output that sends chosen metrics at an interval. */
export function sendingFields(
  longest: number,
  byDefault: string,
): { metrics: field.Optional<string[]>; positions: field.Optional<boolean>; interval: field.Optional<number> } {
  return {
    metrics: field.optional(
      field.oneOrList(patternField, 200),
      "Metrics",
      "What goes out, as metrics or patterns such as house.*. By default all do.",
    ),
    positions: field.optional(field.boolean, "Positions", "Whether a position goes out too.", false),
    interval: field.optional(field.duration(SECOND, longest), "Interval", "How often values are sent.", byDefault),
  };
}
