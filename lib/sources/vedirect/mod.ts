import { formatEndpoint } from "../../transport/endpoint.ts";
import { defineSource, entryFor, isFoundBy } from "../descriptor.ts";
import { checkSerials, veDirectSchema } from "./config.ts";
import { victronOffer } from "./offer.ts";
import { isSettable } from "./registers.ts";

export const veDirect = defineSource({
  type: "vedirect",
  title: "Victron VE.Direct",
  reads: "Victron monitors, chargers and inverters, by cable",
  manual: "vedirect.md",
  devices: [{
    make: "Victron",
    models: "BMV, SmartShunt, SmartSolar, BlueSolar, Blue Smart, Orion XS",
    connection: "VE.Direct cable",
    evidence: "recordings",
  }, { make: "Victron", models: "Phoenix inverter", connection: "VE.Direct cable", evidence: "documents" }],
  schema: veDirectSchema,
  checkTogether: checkSerials,
  load: async () => (await import("./source.ts")).runVeDirect,
  recordsAs: "bin",
  talksUnasked: true,
  capture: { load: async () => (await import("./capture.ts")).readVeDirect },
  scan: { load: async () => (await import("./scanner.ts")).veDirectScanner, cableName: /VE.?Direct/i },
  writes: {
    whyNot({ registers }, metric, { min, max }) {
      const register = entryFor(metric, registers);
      if (!register) return `List it under the source's "registers" too.`;
      if (!isSettable(register)) return "This is a measurement, and no setting.";
      const isBounded = register.enum || (min !== undefined && max !== undefined);
      return isBounded ? undefined : `A charger takes settings that would ruin a battery. Give "min" and "max".`;
    },
    locate({ connect, serial = "any", registers }, metric) {
      const register = entryFor(metric, registers);
      return register && { place: [formatEndpoint(connect), serial, register.address] };
    },
  },
  offer(source, device) {
    const isStranger = isFoundBy(source, device) && /_\d$/.test(device);
    return device === source.id || isStranger ? victronOffer(...Object.keys(source.registers ?? {})) : undefined;
  },
  origin: () => ({ route: "cable" }),
});
