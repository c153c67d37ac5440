import { bodyOf } from "../body.ts";
import type { Deliver } from "../descriptor.ts";
import { post } from "../post.ts";
import type { WebhookConfig } from "./config.ts";

export const postToWebhook: Deliver<WebhookConfig> = (config, letter, signal) =>
  post(config.url, bodyOf(letter), config, signal);
