import type { OutputDescriptor } from "../descriptor.ts";
import { arrivesAt, type NmeaOutputConfig, nmeaOutputSchema } from "./config.ts";

export const nmeaOutput: OutputDescriptor<NmeaOutputConfig> = {
  type: "nmea0183",
  title: "NMEA 0183",
  schema: nmeaOutputSchema,
  load: async () => (await import("./output.ts")).runNmeaOutput,
  arrivesAt,
};
