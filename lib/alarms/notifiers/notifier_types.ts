import { emailNotifier } from "./email/mod.ts";
import { mqttNotifier } from "./mqtt/mod.ts";
import { ntfyNotifier } from "./ntfy/mod.ts";
import { pushoverNotifier } from "./pushover/mod.ts";
import { telegramNotifier } from "./telegram/mod.ts";
import { webhookNotifier } from "./webhook/mod.ts";

export const NOTIFIER_TYPES = [
  webhookNotifier,
  ntfyNotifier,
  mqttNotifier,
  emailNotifier,
  telegramNotifier,
  pushoverNotifier,
] as const;
