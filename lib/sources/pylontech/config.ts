import * as field from "../../fields/fields.ts";
import { type BmsConfig, bmsFields, busFields, cableFields, checkBms } from "../bms/config.ts";
import { streamFields } from "../common_fields.ts";

export type PylontechConfig = BmsConfig<"pylontech">;

export const pylontechSchema: field.Field<PylontechConfig> = field.lazy(() => {
  const { visit: _, ...withoutBluetooth } = { ...bmsFields("pylontech"), ...streamFields };
  return field.crossChecked(field.group({ ...withoutBluetooth, ...cableFields, ...busFields }), checkBms);
});
