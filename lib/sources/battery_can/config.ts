import * as field from "../../fields/fields.ts";
import { type BankConfig, bankField } from "../bank_field.ts";
import { checkStream, type CommonConfig, sourceFields, type StreamConfig, streamFieldsWith } from "../common_fields.ts";

export interface BatteryCanConfig extends CommonConfig<"battery-can">, StreamConfig, BankConfig {
  keep_alive?: boolean;
}

export const batteryCanSchema: field.Field<BatteryCanConfig> = field.lazy(() =>
  field.crossChecked(
    field.group({
      ...sourceFields("battery-can"),
      ...streamFieldsWith({ can: true }),
      bank: bankField,
      keep_alive: field.optional(
        field.boolean,
        "Keep alive",
        "Sends an inverter's keep-alive, for a battery that is silent without one. Never set it beside an inverter.",
        false,
      ),
    }),
    (config, complain) => {
      checkStream(config, complain);
      if (config.keep_alive && config.connect && config.connect.kind !== "can") {
        complain(["keep_alive"], "This is for can:// only. Remove it.");
      }
    },
  )
);
