import { bmsDescriptor } from "../bms/descriptor.ts";
import { defineSource } from "../descriptor.ts";
import { liTimeBmsSchema, type LiTimeConfig } from "./config.ts";

export const liTimeBms = defineSource({
  type: "litime-bms",
  title: "LiTime battery",
  reads: "A LiTime, Redodo or Power Queen battery, by Bluetooth",
  manual: "litime-bms.md",
  devices: [{
    make: "LiTime, Redodo, Power Queen",
    models: "Bluetooth batteries",
    connection: "Bluetooth",
    evidence: "some recordings",
  }],
  schema: liTimeBmsSchema,
  ...bmsDescriptor<LiTimeConfig>(async () => (await import("./protocol.ts")).LITIME, { cable: false }),
});
