import { TransportError } from "../../transport/byte_stream.ts";
import type { NotifierConfig } from "./config.ts";
import type { Deliver } from "./descriptor.ts";
import { DeliveryError, type Letter } from "./letter.ts";
import { NOTIFIER_TYPES } from "./notifier_types.ts";

/** @deprecated Import it from lib/alarms/notifiers/body.ts. */
export { bodyOf } from "./body.ts";

/** Resolves once the receiver has the letter. Rejects with a DeliveryError. */
export type Send = (notifier: NotifierConfig, letter: Letter, signal: AbortSignal) => Promise<void>;

export function loadNotifier(config: NotifierConfig): Promise<Deliver<NotifierConfig>> {
  return NOTIFIER_TYPES.find(({ type }) => type === config.type)!.load() as Promise<Deliver<NotifierConfig>>;
}

export const sendLetter: Send = async (config, letter, signal) => {
  try {
    await (await loadNotifier(config))(config, letter, signal);
  } catch (error) {
    throw error instanceof TransportError
      ? new DeliveryError(error.message, { answered: /password|certificate/.test(error.message) })
      : error;
  }
};
