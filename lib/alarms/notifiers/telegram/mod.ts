import type { NotifierDescriptor } from "../descriptor.ts";
import { type TelegramConfig, telegramSchema } from "./config.ts";

export const telegramNotifier: NotifierDescriptor<TelegramConfig> = {
  type: "telegram",
  title: "Telegram",
  schema: telegramSchema,
  load: async () => (await import("./deliver.ts")).postToTelegram,
};
