// Turns a Signal K delta into messages.
import { toName, type Value } from "../../model/reading.ts";
import { roundTo } from "../../util/decimal.ts";
import { isObject } from "../../util/json.ts";
import { coordinate } from "../marine/measures.ts";
import type { Message, Observation } from "../marine/message.ts";
import { CHARGING_MODES, FIX_QUALITY, GROUPS, type Leaves, POSITION, type Scale, TANK_TYPES, VESSEL } from "./paths.ts";

/** One path's value. `time` is by the clock of whatever made it, and NaN if it has none. */
export interface Update extends Message {
  time: number;
}

const listIn = (list: unknown) => Array.isArray(list) ? list.filter(isObject) : [];
const oursFor = (word: string, words: Record<string, string>) =>
  Object.keys(words).find((ours) => words[ours] === word);

/** `self` is the server's own vessel. Other vessels give nothing. */
export function readDelta(delta: Record<string, unknown>, self?: string): Update[] {
  if (![undefined, "vessels.self", self, `vessels.${self}`].includes(delta.context as string)) return [];
  return listIn(delta.updates).flatMap(({ $source, source, timestamp, values }) => {
    const { label, src, talker } = isObject(source) ? source : {} as Record<string, unknown>;
    const sender = [$source ?? label, $source ? undefined : src ?? talker].filter((part) => typeof part === "string")
      .join(".").slice(0, 100);
    const time = typeof timestamp === "string" ? Date.parse(timestamp) : NaN;
    return listIn(values).flatMap(({ path, value }): Update[] => {
      if (typeof path !== "string" || path.length > 200) return [];
      const message = { sender, type: path.toUpperCase(), time };
      if (path === FIX_QUALITY) return [{ ...message, observations: [], hasFix: hasFix(value) }];
      const observation = observe(path, value);
      return [{ ...message, observations: observation && [observation] }];
    });
  });
}

/** The quality is a few words, or such words for each system of satellites. */
function hasFix(quality: unknown): boolean | undefined {
  const words = (isObject(quality) ? Object.values(quality) : [quality]).filter((word) => typeof word === "string");
  return words.length ? words.some((word) => !/^(no |estimated|manual|error)/i.test(word)) : undefined;
}

function observe(path: string, value: unknown): Observation | undefined {
  if (path === POSITION) {
    const degrees = (key: string) => isObject(value) && Number.isFinite(value[key]) ? value[key] as number : null;
    return { values: { latitude: coordinate(degrees("latitude")), longitude: coordinate(degrees("longitude")) } };
  }
  const own = leafAt(path, VESSEL, value);
  if (own) return { values: own };
  for (const [type, { under, kind, leaves }] of Object.entries(GROUPS)) {
    if (!path.startsWith(`${under}.`)) continue;
    const steps = path.slice(under.length + 1).split(".");
    const fluid = type === "tank" ? oursFor(steps.shift()!, TANK_TYPES) ?? "other" : undefined;
    const values = leafAt(steps.slice(1).join("."), leaves, value);
    const id = toName(`_${type}_${fluid ?? ""} ${steps[0]?.replace(/(?<=[a-z])(?=[A-Z])/g, "_")}`).replace("__", "_");
    if (values) return { part: { name: id, kind }, values: { ...values, ...fluid && { fluid } } };
  }
}

function leafAt(path: string, leaves: Leaves, value: unknown): Record<string, Value> | undefined {
  const [quantity, [, scale] = []] = Object.entries(leaves).find(([, [leaf]]) => leaf === path) ?? [];
  return quantity ? { [quantity]: scale ? fromSi(value, scale) : wordOf(value) } : undefined;
}

function fromSi(value: unknown, { factor, offset = 0, decimals, fold }: Scale): Value {
  if (typeof value !== "number") return null;
  const ours = roundTo((value - offset) / factor, decimals);
  const folded = fold ? fold(ours) : ours;
  return folded === null ? null : roundTo(folded, decimals);
}

function wordOf(value: unknown): Value {
  return typeof value === "string" ? oursFor(value, CHARGING_MODES) ?? toName(value) : null;
}
