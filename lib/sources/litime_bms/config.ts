import * as field from "../../fields/fields.ts";
import { type BmsConfig, bmsFields, checkBms } from "../bms/config.ts";

export type LiTimeConfig = BmsConfig<"litime-bms">;

export const liTimeBmsSchema: field.Field<LiTimeConfig> = field.lazy(() =>
  field.crossChecked(field.group(bmsFields("litime-bms")), checkBms)
);
