import { defineSource } from "../descriptor.ts";
import { type Nmea2000Config, nmea2000Schema } from "../marine/config.ts";
import { loadLogReader, wired } from "../marine/family.ts";

export const nmea2000 = defineSource<Nmea2000Config>({
  ...wired,
  type: "nmea2000",
  title: "NMEA 2000",
  reads: "A boat's network, through a gateway or a CAN interface",
  devices: [{ make: "Any make", models: "NMEA 2000 network", connection: "A gateway, or CAN", evidence: "recordings" }],
  schema: nmea2000Schema,
  capture: { load: () => loadLogReader("nmea2000") },
  scan: { load: async () => (await import("./scanner.ts")).nmea2000Scanner },
});
