// Which of a battery's quantities tell of its cells.
import { splitMetric } from "./reading.ts";
import type { SiteState } from "./state.ts";

/** All that some batteries tell of their cells. */
export const EXTREME_CELLS = ["min_cell_voltage", "max_cell_voltage"];

/** 3 for `cell_3_voltage`. Cells count from 1 to 999. */
export function cellNumberOf(quantity: string): number | undefined {
  const digits = /^cell_([1-9]\d{0,2})_voltage$/.exec(quantity)?.[1];
  return digits ? Number(digits) : undefined;
}

/** In rising order. */
export function cellNumbersIn(quantities: string[]): number[] {
  return quantities.flatMap((quantity) => cellNumberOf(quantity) ?? []).sort((a, b) => a - b);
}

/** Those that have a cell's voltage, however old. A GX lists the extremes for a mere shunt too, with no value. */
export function devicesWithCells({ metrics }: Pick<SiteState, "metrics">): string[] {
  const found = new Set<string>();
  for (const id in metrics) {
    if (!id.includes("cell_") || typeof metrics[id].value !== "number") continue;
    const [device, quantity] = splitMetric(id);
    if (cellNumberOf(quantity) || EXTREME_CELLS.includes(quantity)) found.add(device);
  }
  return [...found];
}
