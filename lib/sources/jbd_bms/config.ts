import * as field from "../../fields/fields.ts";
import { type BmsConfig, bmsFields, cableFields, checkBms } from "../bms/config.ts";

export type JbdConfig = BmsConfig<"jbd-bms">;

export const jbdBmsSchema: field.Field<JbdConfig> = field.lazy(() =>
  field.crossChecked(field.group({ ...bmsFields("jbd-bms"), ...cableFields }), checkBms)
);
