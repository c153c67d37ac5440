// The keys that say how to reach a web service. Addresses hold secrets, so no complaint repeats one.
import { InputError, quoted } from "../util/errors.ts";
import * as field from "./fields.ts";

export const WEB_ADDRESS = /^https?:\/\//i;

export const urlField: field.Field<string> = field.scalar("an address such as https://example.org/path", (text) => {
  const url = text.length <= 2000 && WEB_ADDRESS.test(text) ? URL.parse(text) : null;
  if (!url) throw new InputError("This is not a web address. Write it in full, from https:// or http:// on.");
  return url.href;
}, { pattern: WEB_ADDRESS });

function checkHeaderName(name: string): void {
  if (!/^[\w!#$%&'*+.^`|~-]{1,100}$/.test(name)) {
    throw new InputError(`${quoted(name)} cannot be the name of a header.`);
  }
}

export const headersField: field.Field<Record<string, string>> = field.described(
  field.named(checkHeaderName, field.secret(field.line(4096)), 30),
  "Headers",
  "More headers for each request, by name.",
);

export const tokenField: field.Field<string> = field.described(
  field.secret(field.line(1024)),
  "Token",
  "Sent with each request as a bearer token.",
);
