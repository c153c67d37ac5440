// Finds values in a payload, plain or JSON.
import { convertUnit, storedUnitOf } from "../../model/convert_unit.ts";
import { saysNoValue, splitNumber } from "../../model/number_text.ts";
import { standardUnit } from "../../model/quantities.ts";
import { MAX_TEXT_LENGTH, toName, type Value } from "../../model/reading.ts";
import { isFaultCode } from "../../model/temperature.ts";
import { tidy, tidyFloat32 } from "../../util/decimal.ts";
import { scale } from "../scale.ts";
import { type Mapping, MAX_QUANTITIES } from "./config.ts";

export const MAX_PAYLOAD_BYTES = 65_536;
const MAX_DEPTH = 6;

/** A value in a payload, with the keys that lead to it and the objects that it lies in. */
export interface Field {
  item: unknown;
  keys: string[];
  holders: object[];
}

/** The JSON in a payload, or else its text. Undefined for bytes that are no text, and for broken JSON. */
export function parsePayload(bytes: Uint8Array): unknown {
  try {
    // Some firmware sends the end of its C string along.
    const text = new TextDecoder("utf-8", { fatal: true }).decode(bytes).replace(/\0+$/, "").trim();
    if (/^[{["]/.test(text)) return JSON.parse(text.replace(/(?<=[:,[]\s{0,4})-?nan(?=\s*[,}\]])/gi, "null"));
    return /\p{Cc}/u.test(text) ? undefined : text;
  } catch {
    return undefined;
  }
}

/** What lies at a path such as `ENERGY.Power` or `emeters[0].total`. A key may itself hold dots. */
export function fieldAt(data: unknown, path: string): Field {
  const parts = path.replace(/^\$\.?/, "").replace(/\[(\d+)\]/g, ".$1").split(".").filter(Boolean);
  const field: Field = { item: data, keys: [], holders: [] };
  while (parts.length) {
    const holder = (typeof field.item === "object" && field.item || {}) as Record<string, unknown>;
    const taken = parts.findIndex((_, i) => Object.hasOwn(holder, parts.slice(0, i + 1).join("."))) + 1;
    if (!taken) return { ...field, item: undefined };
    field.keys.push(parts.splice(0, taken).join("."));
    field.holders.push(holder);
    field.item = holder[field.keys.at(-1)!];
  }
  return field;
}

export function lookUp(data: unknown, path: string): unknown {
  return fieldAt(data, path).item;
}

/**
 * Every plain value in a JSON object, named by its path, and why any others are left out. Times are always left out:
 * each would be a new text to store.
 */
export function allFields(data: object, prefix = "", depth = 1): { fields: Map<string, Field>; leftOut?: string } {
  const found: ReturnType<typeof allFields> = { fields: new Map() };
  const visit = (path: string, above: string[], holders: object[]) => {
    for (const [key, item] of Object.entries(holders.at(-1)!)) {
      if (found.fields.size >= MAX_QUANTITIES) {
        return void (found.leftOut = `are past the limit of ${MAX_QUANTITIES}`);
      }
      const [label, keys] = [`${path} ${key.slice(0, 64)}`, [...above, key]];
      if (typeof item === "object" && item) {
        if (depth + above.length < MAX_DEPTH) visit(label, keys, [...holders, item]);
        else found.leftOut = `lie deeper than the limit of ${MAX_DEPTH} levels`;
      } else if (!/^\d{4}-\d\d-\d\d[T ]/.test(String(item))) {
        const name = toName(label);
        if (name && !found.fields.has(name)) found.fields.set(name, { item, keys, holders });
        else found.leftOut = "give no name of their own";
      }
    }
  };
  visit(prefix, [], [data]);
  return found;
}

/** @deprecated Use `allFields`, which tells what it leaves out. */
export function flatten(data: object, prefix = "", into = new Map<string, unknown>(), depth = 1): Map<string, unknown> {
  for (const [name, { item }] of allFields(data, prefix, depth).fields) into.getOrInsert(name, item);
  return into;
}

/**
 * Undefined for what cannot be the quantity's value, such as words where volts belong. A number that was `sentIn`
 * another unit is converted.
 */
export function toValue(item: unknown, quantity: string, mapping: Mapping, sentIn?: string): Value | undefined {
  if (item === null) return null;
  if (typeof item === "object") return undefined;
  const text = String(item).trim();
  if (saysNoValue(text)) return null;
  const unit = mapping.unit ?? standardUnit(quantity);
  const { digits, suffix } = splitNumber(text) ?? {};
  // "1.2 kW" must not pass for watts.
  if (digits && (!suffix || (suffix === (sentIn ?? unit) && !mapping.divisor))) {
    const raw = Number(digits);
    // Small devices compute in float32, and print it in full.
    const noisy = Math.fround(raw) === raw && digits.length > 12 && !Number.isInteger(raw);
    if (!Number.isFinite(raw)) return undefined;
    const sent = noisy ? tidyFloat32(raw) : tidy(raw);
    // Converted, a broken thermometer's code would pass for a temperature. As it is, the bus knows it and warns.
    if (sentIn && storedUnitOf(sentIn) === "°C" && isFaultCode(sent)) return sent;
    return scale(sentIn ? convertUnit(sent, sentIn, unit) ?? NaN : sent, mapping);
  }
  if (unit || mapping.divisor || mapping.offset) return undefined;
  if (/^(on|true|off|false)$/i.test(text)) return /^(on|true)$/i.test(text) ? "on" : "off";
  return text.length <= MAX_TEXT_LENGTH ? text.toWellFormed() : undefined;
}

/** Whether a message on an availability topic says online. Undefined if it says neither. */
export function saysOnline(bytes: Uint8Array): boolean | undefined {
  const data = bytes.length > 1000 ? undefined : parsePayload(bytes);
  const word = String(typeof data === "object" ? lookUp(data, "state") : data);
  return /^(online|true|1|connected)$/i.test(word)
    ? true
    : /^(offline|false|0|disconnected|lost)$/i.test(word)
    ? false
    : undefined;
}
