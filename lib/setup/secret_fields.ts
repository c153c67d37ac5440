// Which values of a config are secrets, by what their fields say of themselves.
import type * as z from "zod";
import { unescaped } from "../config/yaml_file.ts";
import { findChoice } from "../fields/fields.ts";
import { descriptionOf } from "../fields/form.ts";
import { KEPT_SECRET, type Written } from "../model/setup.ts";
import { isGroup } from "./yaml_text.ts";

/** The password in an address such as mqtt://me:password@host. */
export const PASSWORD_IN_ADDRESS = /^((?:[\w+]+:\/\/)[^:/@]*:)(.+)(@[^@]*)$/s;

/** A place in the config. It may fit several schemas, or none. */
export class Place {
  constructor(private schemas: z.core.$ZodType[], private isInSecret = false) {}

  get isSecret(): boolean {
    return this.isInSecret || this.schemas.some(maybeSecret);
  }

  /** `value` is what this place holds, whose `type` may decide its keys. */
  at(key: string | number, value: unknown): Place {
    return new Place(this.schemas.flatMap((schema) => inside(schema, key, value)), this.isSecret);
  }
}

function maybeSecret(schema: z.core.$ZodType): boolean {
  const { secret, form } = descriptionOf(schema);
  return Boolean(secret) || (form?.kind === "either" && form.ways().some(maybeSecret));
}

function inside(schema: z.core.$ZodType, key: string | number, value: unknown): z.core.$ZodType[] {
  const { form } = descriptionOf(schema);
  switch (form?.kind) {
    case "group":
      return Object.hasOwn(form.keys, key) ? [form.keys[key]] : [];
    case "list":
      return typeof key === "number" ? [form.item] : [];
    case "named":
      return [form.item];
    case "either":
      return form.ways().flatMap((way) => inside(way, key, value));
    case "typed": {
      const type = findChoice(String(isGroup(value) && value.type), Object.keys(form.schemas));
      // With a misspelt type, whatever any type keeps secret is.
      return (type ? [form.schemas[type]] : Object.values(form.schemas)).flatMap((one) => inside(one, key, value));
    }
    default:
      return [];
  }
}

/** As a page shows it: texts as they read, and each secret replaced by what `hide` gives for it. */
export function hidingSecrets(
  value: Written,
  place: Place,
  hide: (secret: string) => string = () => KEPT_SECRET,
): Written {
  if (Array.isArray(value)) return value.map((item, i) => hidingSecrets(item, place.at(i, value), hide));
  if (isGroup(value)) {
    return Object.fromEntries(
      Object.entries(value).map(([key, item]) => [key, hidingSecrets(item, place.at(key, value), hide)]),
    );
  }
  if (value === null) return null;
  return place.isSecret
    ? hide(value)
    : unescaped(value).replace(PASSWORD_IN_ADDRESS, (_, start, password, end) => start + hide(password) + end);
}

const bare = (text: string) => text.toLowerCase().replace(/[^\p{L}\d]/gu, "");

/** A mistake quotes the value that it is about, cut short or respelt, and that may have come from .env. */
export function withoutSecrets(message: string, secrets: string[]): string {
  const known = secrets.map(bare).filter((secret) => secret.length >= 4);
  return message.replace(/"((?:[^"\\]|\\.)*)"/g, (whole, quote: string) => {
    const said = bare(quote);
    const overlaps = (secret: string) =>
      said.includes(secret.slice(0, 12)) || (said.length >= 6 && secret.includes(said));
    return known.some(overlaps) ? `"${KEPT_SECRET}"` : whole;
  });
}
