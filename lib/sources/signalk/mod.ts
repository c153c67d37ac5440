import { defineSource } from "../descriptor.ts";
import { type SignalKConfig, signalKSchema } from "../marine/config.ts";
import { marine } from "../marine/family.ts";

export const signalK = defineSource<SignalKConfig>({
  ...marine,
  type: "signalk",
  title: "Signal K",
  reads: "A boat's Signal K server",
  devices: [{ make: "Signal K", models: "Server", connection: "Network", evidence: "documents" }],
  schema: signalKSchema,
  load: async () => (await import("./source.ts")).runSignalK,
});
