import { bmsDescriptor } from "../bms/descriptor.ts";
import { defineSource } from "../descriptor.ts";
import { jbdBmsSchema, type JbdConfig } from "./config.ts";

export const jbdBms = defineSource({
  type: "jbd-bms",
  title: "JBD BMS",
  reads: "A JBD, Xiaoxiang or Overkill Solar BMS, by Bluetooth or UART",
  manual: "jbd-bms.md",
  devices: [{
    make: "JBD, Xiaoxiang, Overkill Solar",
    models: "Smart BMS",
    connection: "Bluetooth or UART",
    evidence: "recordings",
  }],
  schema: jbdBmsSchema,
  ...bmsDescriptor<JbdConfig>(async () => (await import("./protocol.ts")).JBD, { cable: true }),
});
