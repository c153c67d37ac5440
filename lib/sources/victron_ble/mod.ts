import { defineSource } from "../descriptor.ts";
import { victronOffer } from "../vedirect/offer.ts";
import { bleSchema, keyField } from "./config.ts";

export const victronBle = defineSource({
  type: "victron-ble",
  title: "Victron Bluetooth",
  reads: "Victron devices with Instant Readout, by Bluetooth",
  manual: "victron-ble.md",
  devices: [{
    make: "Victron",
    models: "Devices with Instant Readout",
    connection: "Bluetooth",
    evidence: "recordings",
  }],
  schema: bleSchema,
  load: async () => (await import("./source.ts")).runVictronBle,
  recordsAs: "txt",
  capture: {
    load: async () => (await import("./capture.ts")).readBle,
    flags: [{ usage: "--key <hex>", help: "the device's key, for victron-ble", field: keyField }],
  },
  scan: { load: async () => (await import("./scanner.ts")).bleScanner },
  offer: ({ id }, device) => device === id ? victronOffer() : undefined,
  origin: () => ({ route: "bluetooth" }),
});
