import { bankOrigin } from "../bank_field.ts";
import { PACK_OFFER } from "../bms/descriptor.ts";
import { defineSource } from "../descriptor.ts";
import { batteryCanSchema } from "./config.ts";

export const batteryCan = defineSource({
  type: "battery-can",
  title: "Battery on a CAN bus",
  reads: "A bank that speaks Pylontech's, SMA's or Victron's CAN protocol to an inverter",
  manual: "battery-can.md",
  devices: [{
    make: "Pylontech and others",
    models: "Banks that speak Pylontech's, SMA's or Victron's CAN protocol",
    connection: "CAN",
    evidence: "some recordings",
  }],
  schema: batteryCanSchema,
  load: async () => (await import("./source.ts")).runBatteryCan,
  recordsAs: "log",
  capture: { load: async () => (await import("./capture.ts")).readBatteryCan },
  scan: { load: async () => (await import("./scanner.ts")).batteryCanScanner },
  offer: ({ id }, device) => device === id ? PACK_OFFER : undefined,
  origin: bankOrigin,
});
