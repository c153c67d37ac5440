import { defineSource } from "../descriptor.ts";
import { type Nmea0183Config, nmea0183Schema } from "../marine/config.ts";
import { aisFlag, loadLogReader, wired } from "../marine/family.ts";

export const nmea0183 = defineSource<Nmea0183Config>({
  ...wired,
  type: "nmea0183",
  title: "NMEA 0183",
  reads: "A GPS, an AIS receiver or a boat's instruments",
  devices: [{
    make: "Any make",
    models: "NMEA 0183 GPS, AIS receiver or instruments",
    connection: "Serial or network",
    evidence: "recordings",
  }],
  schema: nmea0183Schema,
  capture: {
    load: () => loadLogReader("nmea0183"),
    flags: [aisFlag],
  },
  readsOutput: "nmea0183",
});
