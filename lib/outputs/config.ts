import * as field from "../fields/fields.ts";
import type { OutputDescriptor } from "./descriptor.ts";
import { OUTPUT_TYPES } from "./output_types.ts";

/** @deprecated Import it from lib/outputs/http/config.ts. */
export type { HttpOutputConfig } from "./http/config.ts";
/** @deprecated Import it from lib/outputs/mqtt/config.ts. */
export type { MqttOutputConfig } from "./mqtt/config.ts";
/** @deprecated Import it from lib/outputs/nmea0183/config.ts. */
export type { NmeaOutputConfig } from "./nmea0183/config.ts";

export type OutputConfig = field.ValueOf<typeof OUTPUT_TYPES[number]["schema"]>;

/** Undefined only while a config with a misspelt type is being checked. */
export function outputTypeOf(config: OutputConfig): OutputDescriptor<OutputConfig> | undefined {
  return OUTPUT_TYPES.find(({ type }) => type === config.type) as OutputDescriptor<OutputConfig> | undefined;
}

export const outputsSchema: field.Field<OutputConfig[]> = field.described(
  field.lazy(() => field.withOwnIds("output", field.list(field.oneOfTypes<OutputConfig>("output", OUTPUT_TYPES), 20))),
  "Outputs",
  "Where live values are passed on to, such as Home Assistant, a web service or a plotter.",
);
