import { defineSource, isFoundBy } from "../descriptor.ts";
import { ds18b20Schema } from "./config.ts";

export const ds18b20 = defineSource({
  type: "ds18b20",
  title: "1-Wire thermometers",
  reads: "DS18B20 thermometers and their kin",
  manual: "sources.md#thermometers",
  devices: [{ make: "Any make", models: "DS18B20 thermometer", connection: "1-Wire", evidence: "documents" }],
  schema: ds18b20Schema,
  load: async () => (await import("./source.ts")).runDs18b20,
  capture: { load: async () => (await import("./capture.ts")).readDs18b20 },
  scan: { load: async () => (await import("./scanner.ts")).ds18b20Scanner },
  needsDevices: true,
  findsDevices: true,
  offer(source, device) {
    const isSensor = source.address ? device === source.id : isFoundBy(source, device);
    return isSensor ? { quantities: ["temperature"], complete: true } : undefined;
  },
});
