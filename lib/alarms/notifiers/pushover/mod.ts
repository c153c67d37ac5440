import type { NotifierDescriptor } from "../descriptor.ts";
import { type PushoverConfig, pushoverSchema } from "./config.ts";

export const pushoverNotifier: NotifierDescriptor<PushoverConfig> = {
  type: "pushover",
  title: "Pushover",
  schema: pushoverSchema,
  load: async () => (await import("./deliver.ts")).postToPushover,
};
