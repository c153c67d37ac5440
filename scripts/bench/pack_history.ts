// A made-up history of LiFePO4 packs that are cycled every day, in which one cell slowly loses capacity.
import type { Reading } from "../../lib/model/reading.ts";
import { roundTo } from "../../lib/util/decimal.ts";
import { DAY } from "../../lib/util/duration.ts";

export interface PackPlan {
  device: string;
  cells: number;
  /** The cell that fades, and the mV that it is off by at either end on the last day. */
  weak?: { cell: number; by: number };
  /** The charge in % that each night brings it down to. */
  lowest?: number;
}

/** Full at 14:00 UTC, and lowest at 02:00. `age` runs from 0 to 1 over the history. */
export function packReading({ device, cells, weak, lowest = 8 }: PackPlan, time: number, age = 1): Reading {
  const angle = 2 * Math.PI * (time / DAY - 14 / 24);
  const soc = lowest + (100 - lowest) * (1 + Math.cos(angle)) / 2;
  const [top, bottom] = [Math.exp((soc - 100) / 3), Math.min(1, Math.exp((8 - soc) / 6))];
  const voltages = Array.from({ length: cells }, (_, i) => {
    const own = 0.006 * Math.sin(2.4 * i + device.charCodeAt(device.length - 1)) * (0.4 + top - bottom);
    const noise = 0.0015 * Math.sin(time / 7e5 * (i + 1.3));
    const fade = weak?.cell === i + 1 ? weak.by / 1000 * age ** 2 * (top - bottom) : 0;
    return roundTo(3.24 + 0.001 * soc + 0.14 * top - 0.17 * bottom + own + noise + fade, 3);
  });
  const values = {
    voltage: roundTo(voltages.reduce((sum, voltage) => sum + voltage), 2),
    soc: Math.round(soc),
    ...Object.fromEntries(voltages.map((voltage, i) => [`cell_${i + 1}_voltage`, voltage])),
  };
  return { device, time, values };
}

/** A list of readings for each of the `days` before `end`, `step` milliseconds apart. */
export function* packDays(plans: PackPlan[], end: number, days: number, step: number): Generator<Reading[]> {
  const start = end - days * DAY;
  for (let day = 0; day < days; day++) {
    const times = Array.from({ length: DAY / step }, (_, i) => start + day * DAY + i * step);
    yield plans.flatMap((plan) => times.map((time) => packReading(plan, time, (time - start) / (end - start))));
  }
}
