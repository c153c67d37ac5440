import * as field from "../../fields/fields.ts";
import type { SerialSettings } from "../../transport/endpoint.ts";
import { type CommonConfig, sourceFields, type StreamConfig, streamFields } from "../common_fields.ts";

export interface ToyConfig extends CommonConfig<"toy">, StreamConfig {}

export const TOY_SERIAL: SerialSettings = { baud: 4800, parity: "none", stopBits: 1 };

export const toySchema: field.Field<ToyConfig> = field.lazy(() =>
  field.group({ ...sourceFields("toy"), ...streamFields })
);
