import type { NotifierDescriptor } from "../descriptor.ts";
import { type WebhookConfig, webhookSchema } from "./config.ts";

export const webhookNotifier: NotifierDescriptor<WebhookConfig> = {
  type: "webhook",
  title: "Webhook",
  schema: webhookSchema,
  load: async () => (await import("./deliver.ts")).postToWebhook,
};
