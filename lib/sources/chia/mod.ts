import { defineSource } from "../descriptor.ts";
import { CHIA_QUANTITIES, chiaSchema } from "./config.ts";

export const chia = defineSource({
  type: "chia",
  title: "Chia node",
  reads: "A Chia full node",
  manual: "sources.md#chia",
  devices: [{ make: "Chia", models: "Full node", connection: "Network", evidence: "documents" }],
  schema: chiaSchema,
  load: async () => (await import("./source.ts")).runChia,
  // A node is as likely to be beside the display as at the site.
  runsOnDisplay: true,
  offer: ({ id }, device) => device === id ? { quantities: CHIA_QUANTITIES, complete: true } : undefined,
});
