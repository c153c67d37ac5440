import { defineSource } from "../descriptor.ts";
import { parityField, type SeaTalkConfig, seaTalkSchema } from "../marine/config.ts";
import { aisFlag, loadLogReader, wired } from "../marine/family.ts";

export const seaTalk = defineSource<SeaTalkConfig>({
  ...wired,
  type: "seatalk",
  title: "SeaTalk 1",
  reads: "Older Raymarine and Autohelm instruments",
  devices: [{
    make: "Raymarine, Autohelm",
    models: "SeaTalk 1 instruments",
    connection: "Serial or network",
    evidence: "recordings",
  }],
  schema: seaTalkSchema,
  capture: {
    load: () => loadLogReader("seatalk"),
    flags: [
      { usage: "--parity <kind>", help: "space or odd: how raw seatalk was read (default: space)", field: parityField },
      aisFlag,
    ],
  },
});
