import { SECOND } from "../../../util/duration.ts";
import type { Deliver } from "../descriptor.ts";
import { DeliveryError } from "../letter.ts";
import { postForAnswer, refusalBy } from "../post.ts";
import { textOf, titleOf } from "../wording.ts";
import type { TelegramConfig } from "./config.ts";

const SERVER = "https://api.telegram.org";
const MAX_LENGTH = 4096;

export const postToTelegram: Deliver<TelegramConfig> = async ({ token, chat, url = SERVER }, letter, signal) => {
  const title = `${titleOf(letter)}\n`;
  // With no parse_mode, nothing in the text is markup.
  const { status, answer, retryAfter } = await postForAnswer(url, `bot${token}/sendMessage`, {
    chat_id: chat,
    text: title + textOf(letter, MAX_LENGTH - title.length),
    link_preview_options: { is_disabled: true },
    disable_notification: !letter.test && (letter.state === "cleared" || letter.severity === "info"),
  }, signal);
  if (status < 300 && answer.ok === true) return;
  const { retry_after, migrate_to_chat_id } = Object(answer.parameters);
  const pause = Number(retry_after) * SECOND || retryAfter;
  const problem = answer.ok === false && explain(status, String(answer.description), migrate_to_chat_id);
  // A wrong chat is a 400 too, but no fault of the message, which has to wait until the config is right.
  throw problem ? new DeliveryError(problem, { answered: true, retryAfter: pause }) : refusalBy(status, pause);
};

function explain(status: number, description: string, newChat: unknown): string | undefined {
  if (Number.isSafeInteger(newChat)) return `The group has a new number. Set "chat" to ${newChat}.`;
  if (status === 401 || status === 404) return "Telegram does not know this token. Copy it again from @BotFather.";
  if (status === 429) return "Telegram has had too many messages from this bot, and asks it to wait.";
  if (status === 403 || /rights/i.test(description)) {
    return "The bot may not write to this chat. Press Start in a chat with it, or add it to the group.";
  }
  if (/chat not found/i.test(description)) {
    return "Telegram does not know this chat. Check its number, and press Start in a chat with the bot.";
  }
}
