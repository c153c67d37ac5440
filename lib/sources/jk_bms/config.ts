import * as field from "../../fields/fields.ts";
import { type BmsConfig, bmsFields, busFields, cableFields, checkBms } from "../bms/config.ts";

export type JkConfig = BmsConfig<"jk-bms">;

export const jkBmsSchema: field.Field<JkConfig> = field.lazy(() =>
  field.crossChecked(field.group({ ...bmsFields("jk-bms"), ...cableFields, ...busFields }), checkBms)
);
