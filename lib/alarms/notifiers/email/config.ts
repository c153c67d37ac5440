import * as field from "../../../fields/fields.ts";
import { InputError } from "../../../util/errors.ts";
import { notifierFields } from "../common_fields.ts";

const SECURITIES = ["starttls", "tls", "none"] as const;
const PORTS = { starttls: 587, tls: 465, none: 25 };
const MAX_RECIPIENTS = 20;
/** No space, quote, bracket or comma, so that an address can be neither two addresses nor a header. */
const ADDRESS = /^[\w.!#$%&'*+/=?^`{|}~-]{1,64}@[\p{L}\p{N}.-]{1,190}$/u;

export interface EmailConfig {
  id: string;
  type: "email";
  to: string[];
  host: string;
  username?: string;
  password?: string;
  from?: string;
  port?: number;
  security?: typeof SECURITIES[number];
  ca?: string;
}

/** The port and the encryption, each of which follows from the other. Only loopback goes unencrypted unasked. */
export function mailRoute(
  { host, port, security }: Pick<EmailConfig, "host" | "port" | "security">,
): Required<Pick<EmailConfig, "port" | "security">> {
  const isLoopback = /^(localhost|127(\.\d{1,3}){3}|::1)$/.test(host);
  security ??= port === PORTS.tls ? "tls" : isLoopback && port !== PORTS.starttls ? "none" : "starttls";
  return { security, port: port ?? PORTS[security] };
}

/** A password may have been pasted in its place, so the complaint does not repeat the text. */
function readAddress(text: string): string {
  if (ADDRESS.test(text)) return text;
  throw new InputError("This is not an e-mail address. Write it as anna@example.org, with no name.");
}

function readHost(text: string): string {
  if (/^([\w.-]{1,253}|[\da-f.]*:[\da-f.]*:[\da-f:.]{1,40})$/i.test(text)) return text.toLowerCase();
  throw new InputError(`This is not a server's name. Write it as smtp.example.org, and give any port under "port".`);
}

export const emailSchema: field.Field<EmailConfig> = field.lazy(() => {
  const address = field.scalar("an e-mail address", readAddress);
  const addresses = field.scalar("an e-mail address", (text) => {
    const all = text.split(/ *[,;] */).filter(Boolean);
    if (all.length > MAX_RECIPIENTS) throw new InputError(`These are too many. The limit is ${MAX_RECIPIENTS}.`);
    return (all.length ? all : [text]).map(readAddress);
  });
  const list = field.list(address, MAX_RECIPIENTS);
  return field.crossChecked(
    field.group({
      ...notifierFields("email"),
      to: field.described(
        field.oneOf((input) => Array.isArray(input) && input.length ? list : addresses, () => [addresses, list]),
        "To",
        "Who gets the alarms. Put commas between several addresses.",
      ),
      host: field.described(
        field.scalar("a mail server, such as smtp.example.org", readHost),
        "Mail server",
        "Your mail provider's server for outgoing mail (SMTP), such as smtp.gmail.com.",
      ),
      username: field.optional(field.line(256), "User name", "The name to log in with, which is often your address."),
      password: field.optional(
        field.secret(field.line(1024)),
        "Password",
        "Many providers want an app password here, which you make in your account's security settings.",
      ),
      from: field.optional(
        address,
        "From",
        "By default it is the user name if that is an address, or else the first To.",
      ),
      port: field.optional(field.integer(1, 65535), "Port", "By default it is 587, or 465 for tls, or 25 for none."),
      security: field.optional(
        field.choice("kind of encryption", SECURITIES),
        "Encryption",
        "By default it is starttls, or tls on port 465. With none, the password travels unencrypted.",
      ),
      ca: field.optional(
        field.text(1000),
        "Certificate authority",
        "A file of certificates to trust in place of the usual ones, for a server of your own.",
      ),
    }),
    (config, complain) => {
      if (config.username && !Object.hasOwn(config, "password")) {
        complain(["password"], "A user name needs a password.");
      }
      if (config.password && !Object.hasOwn(config, "username")) {
        complain(["username"], "A password needs a user name.");
      }
    },
  );
});

export function senderOf({ from, username = "", to }: EmailConfig): string {
  return from ?? (ADDRESS.test(username) ? username : to[0]);
}
