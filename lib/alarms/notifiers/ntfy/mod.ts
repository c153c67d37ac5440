import type { NotifierDescriptor } from "../descriptor.ts";
import { type NtfyConfig, ntfySchema } from "./config.ts";

export const ntfyNotifier: NotifierDescriptor<NtfyConfig> = {
  type: "ntfy",
  title: "ntfy",
  schema: ntfySchema,
  load: async () => (await import("./deliver.ts")).postToNtfy,
};
