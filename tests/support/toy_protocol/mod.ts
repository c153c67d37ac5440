// A protocol for tests/new_protocol_test.ts, which copies this folder into lib/sources. Its device sends "V=12.5" lines.
import { defineSource } from "../descriptor.ts";
import { toySchema } from "./config.ts";

export const toy = defineSource({
  type: "toy",
  title: "Toy battery",
  reads: "A battery that sends its voltage as text",
  manual: "sources.md",
  schema: toySchema,
  load: async () => (await import("./source.ts")).runToy,
  recordsAs: "txt",
  capture: {
    load: async () => (await import("./capture.ts")).readToy,
    flags: [{ usage: "--in-millivolts", help: "print millivolts, for toy" }],
  },
  scan: { load: async () => (await import("./scanner.ts")).toyScanner, schemes: ["toy"] },
  needsDevices: true,
  offer: ({ id }, device) => device === id ? { quantities: ["voltage"], complete: true } : undefined,
});
