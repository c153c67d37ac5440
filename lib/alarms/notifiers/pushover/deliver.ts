import { HOUR, SECOND } from "../../../util/duration.ts";
import type { Deliver } from "../descriptor.ts";
import { DeliveryError, type Letter } from "../letter.ts";
import { postForAnswer, refusalBy } from "../post.ts";
import { cut, textOf, titleOf } from "../wording.ts";
import type { PushoverConfig } from "./config.ts";

const SERVER = "https://api.pushover.net";
const [MAX_TITLE, MAX_MESSAGE] = [250, 1024];
/** Pushover blocks an address that keeps sending what it has refused. */
const [AFTER_FAULT, AFTER_REFUSAL] = [5 * SECOND, 60 * SECOND];

/** By the key that Pushover marks as invalid. */
const MISTAKES = {
  token: "Pushover does not know this application token. Copy it again.",
  user: "Pushover does not know this user key, or it has no active device.",
  device: "Pushover does not know this device. Check its name.",
};

export const postToPushover: Deliver<PushoverConfig> = async (config, letter, signal) => {
  const { user, token, device, emergency, url = SERVER } = config;
  // With no html key, nothing in the text is markup.
  const { status, answer, retryAfter = 0 } = await postForAnswer(url, "1/messages.json", {
    token,
    user,
    device,
    title: cut(titleOf(letter), MAX_TITLE),
    message: textOf(letter, MAX_MESSAGE),
    ...priorityOf(letter, emergency),
  }, signal);
  if (status < 300 && answer.status === 1) return;
  if (status === 429) {
    throw new DeliveryError("Pushover's messages for this month are used up.", { answered: true, retryAfter: HOUR });
  }
  const mistake = Object.entries(MISTAKES).find(([key]) => answer[key] === "invalid")?.[1];
  // A wrong key is a 400 too, but no fault of the message, which has to wait until the config is right.
  if (mistake) throw new DeliveryError(mistake, { answered: true, retryAfter: AFTER_REFUSAL });
  throw refusalBy(status, Math.max(retryAfter, AFTER_FAULT));
};

/** -1 makes no sound, 1 breaks through quiet hours, and 2 repeats until it is confirmed. */
function priorityOf({ state, severity, repeat, test }: Letter, emergency = false): object {
  if (test) return { priority: 0 };
  if (state === "cleared" || severity === "info") return { priority: -1 };
  if (severity === "warning") return { priority: 0 };
  // Each reminder would start a series of its own.
  return emergency && !repeat ? { priority: 2, retry: 60, expire: 3 * HOUR / SECOND } : { priority: 1 };
}
