// A bank's numbers, which the totals and the pages work out alike.
import { roundTo } from "../util/decimal.ts";
import type { Value } from "./reading.ts";
import type { SiteBank } from "./site_model.ts";

interface Latest {
  metrics: Record<string, { value: Value; stale: boolean }>;
}

/** Each is null while a device that it needs is silent, or does not tell it. */
export type BankFigures = Record<
  "voltage" | "current" | "power" | "soc" | "remaining_capacity" | "full_capacity",
  number | null
>;

function live({ metrics }: Latest, device: string, quantity: string, old = false): number | null {
  const metric = metrics[`${device}.${quantity}`];
  return typeof metric?.value === "number" && (old || !metric.stale) ? metric.value : null;
}

const sum = (numbers: number[]) => numbers.reduce((a, b) => a + b, 0);

/** What the packs add up to, whatever a monitor says. With `old`, their last values count however old they are. */
export function figuresOfPacks(
  state: Latest,
  { packs, series = 1 }: Pick<SiteBank, "packs" | "series">,
  old = false,
): BankFigures {
  const of = (quantity: string, decimals: number, combine: (all: number[]) => number) => {
    const read = (pack: string, quantity: string) => live(state, pack, quantity, old);
    const all = packs.map((pack) => quantity === "full_capacity" ? sizeOf(pack, read) : read(pack, quantity));
    return all.length && all.every((value) => value !== null) ? roundTo(combine(all), decimals) : null;
  };
  const inParallel = (all: number[]) => sum(all) / series;
  const sizes = sizesOf(state, packs);
  // One string is empty when its emptiest pack is.
  const isOneString = series === packs.length;
  const least = (all: number[]) => Math.min(...all);
  return {
    // A pack that has switched itself off keeps a voltage of its own, so it is not a mean of all.
    voltage: of("voltage", 2, (all) => series > 1 ? series * sum(all) / all.length : voltageOf(state, packs, all)),
    current: of("current", 2, inParallel),
    power: of("power", 1, sum),
    soc: of("soc", 1, isOneString ? least : (all) => sum(all.map((soc, i) => soc * sizes[i])) / sum(sizes)),
    remaining_capacity: of("remaining_capacity", 2, isOneString ? least : inParallel),
    full_capacity: of("full_capacity", 2, isOneString ? least : inParallel),
  };
}

/** The best monitor's, and the packs' where it has no such quantity. The charge is never taken from a second choice. */
export function figuresOfBank(state: Latest, bank: SiteBank): BankFigures {
  const figures = figuresOfPacks(state, bank);
  for (const quantity of Object.keys(figures) as (keyof BankFigures)[]) {
    const monitor = bank.monitors.find((id) => `${id}.${quantity}` in state.metrics);
    if (monitor) figures[quantity] = live(state, monitor, quantity);
  }
  return figures;
}

/** In Ah. A pack that does not tell its size is taken to be like the others. */
function sizesOf(state: Latest, packs: string[]): number[] {
  const told = packs.map((pack) => sizeOf(pack, (_, quantity) => live(state, pack, quantity, true)) ?? 0);
  const known = told.filter(Boolean);
  return told.map((ah) => ah || (known.length ? sum(known) / known.length : 1));
}

/** Some BMSes tell only what remains. Near empty, the quotient is mostly rounding. */
function sizeOf(pack: string, read: (pack: string, quantity: string) => number | null): number | null {
  const [full, remaining, soc] = ["full_capacity", "remaining_capacity", "soc"].map((name) => read(pack, name) ?? 0);
  return full > 0 ? full : remaining > 0 && soc >= 5 ? 100 * remaining / soc : null;
}

function voltageOf(state: Latest, packs: string[], voltages: number[]): number {
  const carrying = voltages.filter((_, i) => live(state, packs[i], "current"));
  const counted = carrying.length ? carrying : voltages;
  return sum(counted) / counted.length;
}
