import * as field from "../../../fields/fields.ts";
import { urlField } from "../../../fields/web_fields.ts";
import { InputError } from "../../../util/errors.ts";
import { notifierFields } from "../common_fields.ts";

export interface TelegramConfig {
  id: string;
  type: "telegram";
  token: string;
  chat: string;
  url?: string;
}

/** It goes into a path, so nothing else may pass. People copy it from an address too, with "bot" before it. */
function readToken(text: string): string {
  const token = /^(?:bot)?(\d{1,20}:[\w-]{1,200})$/.exec(text)?.[1];
  if (!token) throw new InputError("This is not a bot's token, which is a number, a colon and letters. Copy it again.");
  return token;
}

/** A token may have been pasted here, so the complaint does not repeat the text. */
function readChat(text: string): string {
  if (/^(-?\d{1,20}|@\w{1,64})$/.test(text)) return text;
  throw new InputError("This is not a chat. Give its number, such as 123456789, or a public channel's @name.");
}

export const telegramSchema: field.Field<TelegramConfig> = field.lazy(() =>
  field.group({
    ...notifierFields("telegram"),
    token: field.described(
      field.secret(field.scalar("the token from @BotFather", readToken)),
      "Bot token",
      "In Telegram, send /newbot to @BotFather. It answers with the token.",
    ),
    chat: field.described(
      field.scalar("a chat's number", readChat),
      "Chat",
      "The number of your chat or group, or a public channel's @name. Press Start in a chat with your bot first.",
    ),
    url: field.optional(
      field.secret(urlField),
      "Server",
      "Only for a Bot API server of your own. By default it is Telegram's.",
    ),
  })
);
