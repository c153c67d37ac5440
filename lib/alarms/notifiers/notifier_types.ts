import { mqttNotifier } from "./mqtt/mod.ts";
import { ntfyNotifier } from "./ntfy/mod.ts";
import { webhookNotifier } from "./webhook/mod.ts";

export const NOTIFIER_TYPES = [webhookNotifier, ntfyNotifier, mqttNotifier] as const;
