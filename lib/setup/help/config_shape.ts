// The config with nothing of the owner's in it: only Skerry's own keys and choices, and numbers that tell no place.
import { configJsonSchema } from "../../config/json_schema.ts";
import { findChoice } from "../../fields/fields.ts";
import type { JsonSchema } from "../../fields/json_schema.ts";
import type { Written } from "../../model/setup.ts";

const MAX_DEPTH = 12;
const NUMBERS = ["version", "unit", "baud", "stop_bits", "divisor", "factor", "decimals", "address", "addresses"];
const DURATIONS = ["interval", "timeout", "visit", "hold", "for", "clear_for", "repeat", "batch", "no_data_for"];
const SCHEME = /^(tcp|rtu\+tcp|udp|solarman|ble|can|file|mqtts?|wss?):\/\//i;

/** `aliases` stand in for ids. */
export function shapeOf(config: Written, aliases: Map<string, string>): unknown {
  const shape = (value: Written, schemas: JsonSchema[], key: string, depth: number): unknown => {
    if (value === null || depth > MAX_DEPTH) return null;
    const ways = schemas.flatMap(waysOf);
    if (typeof value === "string") return key === "id" ? aliases.get(value) ?? "…" : valueShape(value, ways, key);
    if (Array.isArray(value)) {
      return value.map((item) => shape(item, ways.flatMap(({ items }) => items ?? []), key, depth + 1));
    }
    return Object.fromEntries(
      Object.entries(value).map(([name, item], i) => {
        const own = ways.flatMap(({ properties = {} }) => Object.hasOwn(properties, name) ? properties[name] : []);
        if (own.length) return [name, shape(item, own, name, depth + 1)];
        const named = ways.flatMap(({ additionalProperties }) => additionalProperties || []);
        return [`key ${i + 1}`, shape(item, named, "", depth + 1)];
      }),
    );
  };
  return shape(config, [configJsonSchema()], "", 0);
}

function waysOf(schema: JsonSchema): JsonSchema[] {
  return [schema, ...[...schema.anyOf ?? [], ...schema.allOf ?? [], schema.then ?? []].flat().flatMap(waysOf)];
}

function valueShape(text: string, ways: JsonSchema[], key: string): string {
  if (ways.some(({ writeOnly }) => writeOnly)) return "secret";
  if (text.includes("${")) return "variable";
  const flags = ways.some(({ type }) => type?.includes("boolean")) ? ["true", "false", "yes", "no", "on", "off"] : [];
  const choice = findChoice(text, [...flags, ...ways.flatMap((way) => way.enum ?? []).map(String)]);
  if (choice) return choice;
  if (NUMBERS.includes(key) && /^-?(\d{1,5}|0\.\d{1,3}|0x[\da-f]{1,4})$/i.test(text)) return text;
  if (DURATIONS.includes(key) && /^\d{1,4} ?(ms|[smhd])$/.test(text)) return text;
  if (key !== "connect") return "…";
  return text.startsWith("/dev/") ? "/dev/…" : `${SCHEME.exec(text)?.[0] ?? ""}…`;
}
