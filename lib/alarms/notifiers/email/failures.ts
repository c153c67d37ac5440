import { MINUTE } from "../../../util/duration.ts";
import { DeliveryError } from "../letter.ts";
import type { EmailConfig } from "./config.ts";

/** As nodemailer reports one. */
export type MailFailure = Error & { code?: string; command?: string; responseCode?: number };

/** A server's words may repeat an address or a login, so only its number is passed on. */
export function explainMailFailure(
  { code, command, responseCode = 0, message }: MailFailure,
  security: EmailConfig["security"],
): DeliveryError {
  const answered = (problem: string, details = {}) => new DeliveryError(problem, { answered: true, ...details });
  const number = `(SMTP ${responseCode})`;
  if (/certificate|altnames/i.test(message) && !responseCode) {
    return answered("Its TLS certificate is not valid, or this machine's clock is far off");
  }
  if (responseCode && /STARTTLS/.test(command === "EHLO" ? message : `${command}`)) {
    return answered("The mail server offers no encryption at this port, so nothing was sent. Try port 465 or 587.");
  }
  if (responseCode >= 400 && responseCode < 500) {
    return answered(`The mail server asks to be tried later ${number}.`, { retryAfter: MINUTE });
  }
  if (responseCode === 538 || (responseCode === 530 && /STARTTLS/i.test(message))) {
    return answered(`The mail server wants encryption. Set "security" to starttls.`);
  }
  if (responseCode === 530) return answered("The mail server wants a user name and a password.");
  if (code === "EAUTH") {
    // Providers lock an account whose password keeps failing.
    return answered("The mail server refuses the user name or password. It may want an app password.", {
      retryAfter: 5 * MINUTE,
    });
  }
  if (command === "MAIL FROM") return answered(`The mail server refuses the sender ${number}. Check "from".`);
  if (command === "RCPT TO") {
    return answered(`The mail server refuses a recipient ${number}. Check "to" and the login.`);
  }
  if (command === "DATA") return answered(`The mail server refuses the message ${number}.`, { rejected: true });
  if (responseCode) return answered(`The mail server refuses to talk ${number}.`);
  const other = security === "tls" ? "starttls" : "tls";
  const what = code === "ETIMEDOUT" ? "does not answer" : "does not answer as expected";
  return new DeliveryError(`The mail server ${what}. Check the port, or set "security" to ${other}.`);
}
