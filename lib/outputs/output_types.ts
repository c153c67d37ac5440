import { httpOutput } from "./http/mod.ts";
import { mqttOutput } from "./mqtt/mod.ts";
import { nmeaOutput } from "./nmea0183/mod.ts";

export const OUTPUT_TYPES = [mqttOutput, nmeaOutput, httpOutput] as const;
