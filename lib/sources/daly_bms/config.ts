import * as field from "../../fields/fields.ts";
import { type BmsConfig, bmsFields, cableFields, checkBms } from "../bms/config.ts";

export interface DalyConfig extends BmsConfig<"daly-bms"> {
  invert_current?: boolean;
}

export const dalyBmsSchema: field.Field<DalyConfig> = field.lazy(() =>
  field.crossChecked(
    field.group({
      ...bmsFields("daly-bms"),
      ...cableFields,
      invert_current: field.optional(
        field.boolean,
        "Invert current",
        "For a unit whose current is negative while it charges.",
        false,
      ),
    }),
    checkBms,
  )
);
