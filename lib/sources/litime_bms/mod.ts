import { bmsDescriptor } from "../bms/descriptor.ts";
import { defineSource } from "../descriptor.ts";
import { liTimeBmsSchema, type LiTimeConfig } from "./config.ts";

export const liTimeBms = defineSource({
  type: "litime-bms",
  title: "LiTime battery",
  reads: "A LiTime, Redodo or Power Queen battery, by Bluetooth",
  manual: "litime-bms.md",
  schema: liTimeBmsSchema,
  ...bmsDescriptor<LiTimeConfig>(async () => (await import("./protocol.ts")).LITIME, { cable: false }),
});
