import { bmsDescriptor } from "../bms/descriptor.ts";
import { defineSource } from "../descriptor.ts";
import { jkBmsSchema, type JkConfig } from "./config.ts";

export const jkBms = defineSource({
  type: "jk-bms",
  title: "JK BMS",
  reads: "A JK BMS, by Bluetooth, UART or RS485",
  manual: "jk-bms.md",
  devices: [{
    make: "JK",
    models: "BMS, also the PB models",
    connection: "Bluetooth, UART or RS485",
    evidence: "recordings",
  }],
  schema: jkBmsSchema,
  sendsPasswords: true,
  ...bmsDescriptor<JkConfig>(async () => (await import("./protocol.ts")).JK, { cable: true, severalPacks: true }),
});
