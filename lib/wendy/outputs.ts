import { roundTo } from "../util/decimal.ts";

/** What is known of one day's 48 V energy, in kWh. */
export interface DayOutput {
  /** By the shunt. After days without a snapshot, it holds their energy too. */
  measured?: number;
  /** By the charger. */
  standIn?: number;
  /** The shunt's counter was read both before this day and after it, so a later day's figure includes this one's. */
  isCounted: boolean;
}

/** Each day's energy. A rise over several days is shared among them as the charger saw it, and is not added to that. */
export function outputsOf(days: DayOutput[]): (number | undefined)[] {
  const outputs = days.map(({ measured, standIn }) => measured ?? standIn);
  let gap: number[] = [];
  days.forEach(({ measured, standIn, isCounted }, day) => {
    if (measured === undefined) return void (isCounted && standIn !== undefined && gap.push(day));
    const seen = gap.reduce((sum, i) => sum + days[i].standIn!, standIn ?? 0);
    // With no figure of its own to weigh, the last day takes what the others leave.
    const share = seen ? Math.min(measured / seen, standIn === undefined ? 1 : Infinity) : 0;
    for (const i of gap) {
      outputs[i] = roundTo(days[i].standIn! * share, 6);
      outputs[day] = Math.max(0, roundTo(outputs[day]! - outputs[i], 6));
    }
    gap = [];
  });
  return outputs;
}
