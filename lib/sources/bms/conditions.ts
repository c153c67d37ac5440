// What a BMS can complain of, in the same words for every make.
import { MAX_TEXT_LENGTH } from "../../model/reading.ts";

type Flow = "charge" | "discharge";

export interface Condition {
  words: string;
  /** What a BMS stops because of it. */
  blocks: Flow[];
  /** Only a `protection` or a `warning` raises an alarm. Healthy packs set what is `routine`. */
  level: "protection" | "warning" | "routine";
}

const stops = (words: string, ...blocks: Flow[]): Condition => ({ words, blocks, level: "protection" });

export const fault = (words: string): Condition => stops(words, "charge", "discharge");
export const warning = (condition: Condition | string): Condition => (
  { words: typeof condition === "string" ? condition : condition.words, blocks: [], level: "warning" }
);
export const routine = (words: string, ...blocks: Flow[]): Condition => ({ words, blocks, level: "routine" });

export const CELL_HIGH = stops("cell voltage high", "charge");
export const CELL_LOW = stops("cell voltage low", "discharge");
export const PACK_HIGH = stops("pack voltage high", "charge");
export const PACK_LOW = stops("pack voltage low", "discharge");
export const HOT_TO_CHARGE = stops("too hot to charge", "charge");
export const COLD_TO_CHARGE = stops("too cold to charge", "charge");
export const HOT_TO_DISCHARGE = stops("too hot to discharge", "discharge");
export const COLD_TO_DISCHARGE = stops("too cold to discharge", "discharge");
export const CHARGE_CURRENT = stops("charge current too high", "charge");
export const DISCHARGE_CURRENT = stops("discharge current too high", "discharge");
export const CHARGE_SWITCH = stops("charge switch faulty", "charge");
export const DISCHARGE_SWITCH = stops("discharge switch faulty", "discharge");
export const NEARLY_EMPTY = stops("state of charge low", "discharge");
export const HOT = fault("battery too hot");
export const COLD = fault("battery too cold");
export const AIR_HOT = fault("surroundings too hot");
export const MOSFET_HOT = fault("BMS too hot");
export const SHORT_CIRCUIT = fault("short circuit");
export const CELL_SPREAD = fault("cell voltages far apart");
export const MEASURING_CHIP = fault("measuring chip faulty");
export const CURRENT_SENSOR = fault("current sensor faulty");
export const TEMPERATURE_SENSOR = fault("temperature sensor faulty");
export const INNER_LINK = fault("link inside the battery lost");
export const INNER_FAULT = fault("fault inside the battery");
export const FULL = routine("a cell is full", "charge");
export const NEARLY_FULL = routine("nearly full");

/** For a BMS that does not report its switches, only why it has opened them. */
export function allows(conditions: Condition[], flow: Flow): boolean {
  return !conditions.some(({ blocks }) => blocks.includes(flow));
}

/** At the top of a charge, healthy packs warn of a high voltage. Lower down, that shows a cell out of step. */
export function excusingFull(conditions: Condition[], soc: unknown): Condition[] {
  if (!(Number(soc) >= 95)) return conditions;
  return conditions.map((one) => one.level === "warning" && one.words.endsWith("voltage high") ? NEARLY_FULL : one);
}

/** A bit that the table lacks is told by its number, since it may matter. Null marks one that does not. */
export function conditionsIn(bits: number, table: Record<number, Condition | null>, word = "flag"): Condition[] {
  return setBits(bits).flatMap((bit) =>
    table[bit] === undefined ? warning(`unknown ${word} ${bit}`) : table[bit] ?? []
  );
}

export function setBits(bits: number): number[] {
  return Array.from({ length: 32 }, (_, bit) => bit).filter((bit) => bits >>> bit & 1);
}

/** What is undefined is not known, and is left out. */
export interface Status {
  conditions?: Condition[];
  mayCharge?: boolean;
  mayDischarge?: boolean;
}

export const yesNo = (truth: unknown): string => truth ? "yes" : "no";

export function statusValues({ conditions, mayCharge, mayDischarge }: Status): Record<string, string> {
  const values: Record<string, string> = {};
  for (const [flow, may] of [["charge", mayCharge], ["discharge", mayDischarge]] as const) {
    if (may === undefined) continue;
    const reasons = conditions?.filter(({ blocks }) => blocks.includes(flow)) ?? [];
    values[`may_${flow}`] = yesNo(may);
    values[`${flow}_blocked_by`] = may ? "none" : inWords(reasons) || "unknown";
  }
  if (!conditions) return values;
  const [protections, warnings, remarks] = ["protection", "warning", "routine"].map((level) =>
    inWords(conditions.filter((condition) => condition.level === level))
  );
  return {
    ...values,
    alarm: protections ? "alarm" : warnings ? "warning" : "ok",
    alarm_reason: protections || warnings || "none",
    remarks: remarks || "none",
  };
}

function inWords(conditions: Condition[]): string {
  const all = [...new Set(conditions.map(({ words }) => words))];
  for (let shown = all.length;; shown--) {
    const text = all.slice(0, shown).join(", ") + (shown < all.length ? ` and ${all.length - shown} more` : "");
    if (text.length <= MAX_TEXT_LENGTH) return text;
  }
}
