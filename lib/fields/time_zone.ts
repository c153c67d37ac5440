import { InputError, quoted } from "../util/errors.ts";
import { findTimezone } from "../util/moment.ts";
import { closest } from "../util/suggest.ts";
import * as field from "./fields.ts";

export function checkTimezone(text: string): string {
  const found = findTimezone(text.replaceAll(" ", "_"));
  if (found) return found;
  const zones = Intl.supportedValuesOf("timeZone");
  const guess = zones.find((zone) => zone.toLowerCase().endsWith(`/${text.toLowerCase()}`)) ?? closest(text, zones);
  const advice = guess ? `Did you mean "${guess}"?` : `Use a name such as "Europe/Helsinki".`;
  throw new InputError(`No time zone is called ${quoted(text)}. ${advice}`);
}

export const timezoneField: field.Field<string> = field.scalar("a time zone", checkTimezone);
