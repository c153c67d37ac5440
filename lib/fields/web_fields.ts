// The keys that say how to reach a web service. Addresses hold secrets, so no complaint repeats one.
import { InputError, quoted } from "../util/errors.ts";
import * as field from "./fields.ts";

export const urlField: field.Field<string> = field.scalar("an address such as https://example.org/path", (text) => {
  const url = text.length <= 2000 && /^https?:\/\//i.test(text) ? URL.parse(text) : null;
  if (!url) throw new InputError("This is not a web address. Write it in full, from https:// or http:// on.");
  return url.href;
});

function checkHeaderName(name: string): void {
  if (!/^[\w!#$%&'*+.^`|~-]{1,100}$/.test(name)) {
    throw new InputError(`${quoted(name)} cannot be the name of a header.`);
  }
}

export const headersField: field.Field<Record<string, string>> = field.named(checkHeaderName, field.line(4096), 30);
