// What a BMS is doing and why, in sentences.
import { asSentence } from "../../util/words.ts";
import type { Pack } from "./pack.ts";

export interface Remark {
  tone: "error" | "warning" | "info";
  text: string;
  /** The quantity that says so, and may be old. */
  quantity: string;
}

type Told = Pick<Pack, "metric">;

/** Each has a GX's name for its limit after the usual one. */
export const DIRECTIONS = {
  charge: { label: "Charging", limits: ["charge_current_limit", "max_charge_current"] },
  discharge: { label: "Discharging", limits: ["discharge_current_limit", "max_discharge_current"] },
};
export type Direction = keyof typeof DIRECTIONS;

/** "1, 2 and 3". */
export function listed(items: (string | number)[]): string {
  return items.length > 1 ? `${items.slice(0, -1).join(", ")} and ${items.at(-1)}` : items.join();
}

/** Victron's reasons are names, such as `low_voltage`. */
function wordsOf({ metric }: Told, quantity: string): string | undefined {
  const value = metric(quantity)?.value;
  return typeof value === "string" && !["", "none", "unknown"].includes(value) ? value.replaceAll("_", " ") : undefined;
}

export function blockOf(pack: Told, direction: Direction): Remark | undefined {
  const { label, limits } = DIRECTIONS[direction];
  const remark = (quantity: string, text: string): Remark => ({
    // Charging stops whenever a battery is full. Without discharge, the lights go out.
    tone: direction === "charge" ? "warning" : "error",
    text: asSentence(`${label} is blocked${text}`),
    quantity,
  });
  const [may, by] = [`may_${direction}`, `${direction}_blocked_by`];
  const reason = wordsOf(pack, by);
  if (reason) return remark(by, `: ${reason}`);
  const refusal = [may, by].find((quantity) => pack.metric(quantity)?.value === (quantity === may ? "no" : "unknown"));
  if (refusal) {
    const alarm = wordsOf(pack, "alarm_reason");
    return remark(refusal, alarm ? `, and the battery reports ${alarm}` : ". No reason is given");
  }
  const limit = limits.find((quantity) => pack.metric(quantity)?.value === 0);
  return limit ? remark(limit, ": the battery has set its limit to 0 A") : undefined;
}

export function balancingCells(pack: Told): number[] {
  return wordsOf(pack, "balancing_cells")?.match(/\d+/g)?.map(Number) ?? [];
}

function balancingOf(pack: Told): Remark | undefined {
  const cells = balancingCells(pack);
  const value = (quantity: string) => pack.metric(quantity)?.value;
  const quantity = cells.length
    ? "balancing_cells"
    : ["balancing", "balancer"].find((name) => value(name) === "yes" || value(name) === "balancing");
  const amps = Math.abs(Number(value("balance_current")));
  const which = cells.length ? ` cell${cells.length > 1 ? "s" : ""} ${listed(cells)}` : "";
  return quantity
    ? { tone: "info", quantity, text: `Balancing${which}${amps ? ` at ${amps.toFixed(2)} A` : ""}.` }
    : undefined;
}

/** The gravest first. */
export function remarksOf(pack: Told): Remark[] {
  const value = (quantity: string) => pack.metric(quantity)?.value;
  const when = (holds: unknown, tone: Remark["tone"], quantity: string, text: string) =>
    holds ? { tone, quantity, text: asSentence(text) } : undefined;
  const modules = (quantity: string, doing: string) =>
    when(
      value(quantity),
      "warning",
      quantity,
      `${value(quantity)} ${value(quantity) === 1 ? "module is" : "modules are"} ${doing}`,
    );
  const blocks = [blockOf(pack, "discharge"), blockOf(pack, "charge")];
  const isAlarm = value("alarm") === "alarm";
  const reason = wordsOf(pack, "alarm_reason") ?? wordsOf(pack, "warning_reason");
  const isSaid = (words?: string) => words && blocks.some((block) => block?.text.includes(words));
  const notes = wordsOf(pack, "remarks");
  return [
    ...blocks,
    when(
      (isAlarm || value("alarm") === "warning") && !isSaid(reason),
      isAlarm ? "error" : "warning",
      "alarm",
      `${isAlarm ? "Alarm" : "Warning"}: ${reason ?? "no reason is given"}`,
    ),
    modules("modules_offline", "offline"),
    modules("modules_blocking_discharge", "blocking discharge"),
    modules("modules_blocking_charge", "blocking charge"),
    when(value("wants_charge") === "yes", "warning", "wants_charge", "The battery asks to be charged"),
    when(value("balancer") === "out_of_balance", "warning", "balancer", "The cells are out of balance"),
    balancingOf(pack),
    when(value("heating") === "yes", "info", "heating", "The heater is on"),
    when(notes && !isSaid(notes), "info", "remarks", `The battery notes: ${notes}`),
  ].filter((remark) => remark !== undefined);
}
