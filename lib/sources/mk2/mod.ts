import { splitMetric } from "../../model/reading.ts";
import { formatEndpoint } from "../../transport/endpoint.ts";
import { defineSource } from "../descriptor.ts";
import { victronOffer } from "../vedirect/offer.ts";
import { mk2Schema } from "./config.ts";

export const mk2 = defineSource({
  type: "mk2",
  title: "Victron MK2 or MK3",
  reads: "A MultiPlus or Quattro, through an MK2 or MK3",
  manual: "mk2.md",
  devices: [{
    make: "Victron",
    models: "MultiPlus, Quattro",
    connection: "MK2 or MK3 cable",
    evidence: "some recordings",
  }],
  schema: mk2Schema,
  load: async () => (await import("./source.ts")).runMk2,
  recordsAs: "bin",
  capture: { load: async () => (await import("./capture.ts")).readMk2 },
  scan: { load: async () => (await import("./scanner.ts")).mk2Scanner, cableName: /\bMK[23]/i },
  writes: {
    whyNot: (_, metric) =>
      ["mode", "current_limit", "standby"].includes(splitMetric(metric)[1])
        ? undefined
        : "An MK3 takes mode, current_limit and standby.",
    locate: ({ connect }, metric) => ({ place: [formatEndpoint(connect), splitMetric(metric)[1]] }),
  },
  offer: ({ id }, device) => device === id ? victronOffer("standby") : undefined,
  origin: () => ({ route: "cable" }),
});
