import { bmsDescriptor } from "../bms/descriptor.ts";
import { defineSource } from "../descriptor.ts";
import { type PylontechConfig, pylontechSchema } from "./config.ts";

export const pylontech = defineSource({
  type: "pylontech",
  title: "Pylontech, Pace or Seplos",
  reads: "Pylontech, Pace and Seplos batteries, by RS485",
  manual: "pylontech.md",
  devices: [{ make: "Pylontech, Pace, Seplos", models: "Rack batteries", connection: "RS485", evidence: "recordings" }],
  schema: pylontechSchema,
  ...bmsDescriptor<PylontechConfig>(async () => (await import("./protocol.ts")).PYLONTECH, {
    cable: true,
    severalPacks: true,
  }),
});
