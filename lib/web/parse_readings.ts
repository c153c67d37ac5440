import { isValue, MAX_AHEAD, MAX_TEXT_LENGTH, NAME_RULE, type Reading } from "../model/reading.ts";
import { impossibleTemperatures, withMissing } from "../model/temperature.ts";
import { InputError, quoted } from "../util/errors.ts";
import { isObject } from "../util/json.ts";
import { fromUnix, isoSecond, parseMoment } from "../util/moment.ts";
import { suggest } from "../util/suggest.ts";
import * as schema from "./api/body_schemas.ts";
import { readPostedText } from "./quoted_number.ts";

export const MAX_READINGS_BYTES = 16 * 2 ** 20;
export const MAX_READINGS = 250_000;
/** Parsing takes far more memory for a bracket than for any other byte. */
const MAX_BRACKETS = 4 * MAX_READINGS;
const KEYS = Object.keys(schema.reading.shape);
const EXAMPLE = `[{"device": "house", "values": {"voltage": 13.28}}]`;

/**
 * Throws an InputError at the first mistake. It applies the rules of `schema.reading` one by one, since it must keep up
 * with backfill: the schema as a whole would copy a body of 16 MiB and list each of its mistakes.
 */
export function parseReadings(json: string, now: number, timezone: string): Reading[] {
  if (countBrackets(json) > MAX_BRACKETS) {
    throw new InputError(`The body has more than ${MAX_BRACKETS} arrays and objects. Send the readings in parts.`);
  }
  let list: unknown;
  try {
    list = JSON.parse(json);
  } catch {
    throw new InputError(`The body is not valid JSON. Send an array of readings, such as ${EXAMPLE}.`);
  }
  if (!Array.isArray(list)) throw new InputError(`The body must be an array of readings, such as ${EXAMPLE}.`);
  if (list.length > MAX_READINGS) {
    throw new InputError(`The limit is ${MAX_READINGS} readings a request. Send them in parts.`);
  }

  const goodNames = new Set<string>();
  const checkName = (what: string, name: unknown) => {
    if (goodNames.has(name as string)) return;
    if (typeof name !== "string") throw new InputError(`It needs a "${what}", as text.`);
    if (!schema.name.safeParse(name).success) {
      throw new InputError(`The ${what} ${quoted(name)} is not a valid name. Use ${NAME_RULE}.`);
    }
    goodNames.add(name);
  };
  return list.map((item, index): Reading => {
    try {
      if (!isObject(item)) throw new InputError(`It must be an object, as in ${EXAMPLE}.`);
      for (const key in item) {
        if (!KEYS.includes(key)) throw new InputError(`${quoted(key)} is unknown. ${suggest(key, KEYS)}`);
      }
      const { device, time, values } = item;
      checkName("device", device);
      if (!isObject(values)) throw new InputError(`It needs "values", an object of quantities.`);
      for (const quantity in values) {
        checkName("quantity", quantity);
        const value = values[quantity];
        checkValue(quantity, value);
        if (typeof value === "string") values[quantity] = readPostedText(quantity, value);
      }
      const reading = { device, time: readTime(time, now, timezone), values } as Reading;
      reading.values = withMissing(reading.values, impossibleTemperatures(reading.values));
      return reading;
    } catch (error) {
      throw new InputError(`Reading ${index + 1} of ${list.length}: ${(error as Error).message} Nothing was stored.`);
    }
  });
}

function countBrackets(json: string): number {
  let count = 0;
  for (const bracket of "[{") for (let at = -1; (at = json.indexOf(bracket, at + 1)) >= 0;) count++;
  return count;
}

function checkValue(quantity: string, value: unknown): void {
  if (isValue(value)) return;
  throw new InputError(
    `"${quantity}" must be a finite number, a text of at most ${MAX_TEXT_LENGTH} characters, or null.`,
  );
}

function readTime(time: unknown, now: number, timezone: string): number {
  if (time === undefined) return now;
  const ms = typeof time === "string"
    ? parseMoment('"time"', time, now, timezone)
    : typeof time === "number"
    ? fromUnix(time)
    : NaN;
  if (!(ms >= 0)) throw new InputError(`"time" must be Unix milliseconds from 1970 on, or be left out.`);
  if (ms > now + MAX_AHEAD) {
    throw new InputError(`Its time is in the future: it is ${isoSecond(now)} here. Check both clocks.`);
  }
  return ms;
}
