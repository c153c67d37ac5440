import { bmsDescriptor } from "../bms/descriptor.ts";
import { defineSource } from "../descriptor.ts";
import { dalyBmsSchema, type DalyConfig } from "./config.ts";

export const dalyBms = defineSource({
  type: "daly-bms",
  title: "Daly BMS",
  reads: "A Daly BMS, by Bluetooth, UART or RS485",
  manual: "daly-bms.md",
  devices: [{ make: "Daly", models: "Smart BMS", connection: "Bluetooth, UART or RS485", evidence: "recordings" }],
  schema: dalyBmsSchema,
  ...bmsDescriptor<DalyConfig>(async () => (await import("./protocol.ts")).DALY, { cable: true }),
});
