// A site may have several battery monitors: on banks of their own, on parallel strings, or twice on one bank, as when
// a BMS and a shunt both report. Only the last must not be added up, and only their numbers tell it from the others.

export interface Monitor {
  id: string;
  /** Its last, however old. */
  voltage?: number;
  /** Null while it is stale. */
  power: number | null;
}

/** Monitors this close in voltage are taken to be wired together. */
const SAME_BANK = 0.03;
/** Below this, nothing can be told from comparing powers. */
const TELLING_WATTS = 20;
/** Seconds of contrary evidence that change the verdict, so that monitors a moment out of step do not. */
const CONVICTION = 60;

export function isSameVoltage(a: number | undefined, b: number | undefined): boolean {
  return a !== undefined && b !== undefined && Math.abs(a - b) <= SAME_BANK * Math.max(a, b);
}

/** @deprecated The totals go by the site's model, whose batteries come from battery_flows.ts. */
export class BatteryBanks {
  /** By a bank's monitors: above 0 if one of them repeats the others. */
  #verdicts = new Map<string, number>();

  /** To be called once a second. Gives, for each bank, the monitors whose power adds up to the bank's. */
  counted(monitors: Monitor[]): Monitor[][] {
    const banks: Monitor[][] = [];
    for (const monitor of monitors) {
      const bank = banks.find(([first]) => isSameVoltage(first.voltage, monitor.voltage));
      if (bank) bank.push(monitor);
      else banks.push([monitor]);
    }
    if (this.#verdicts.size > 100) this.#verdicts.clear();
    return banks.map((bank) => bank.length > 1 ? this.#withoutRepeats(bank) : bank);
  }

  #withoutRepeats(bank: Monitor[]): Monitor[] {
    const key = bank.map(({ id }) => id).join();
    const size = ({ power }: Monitor) => power === null ? -1 : Math.abs(power);
    const [largest, ...others] = bank.toSorted((a, b) => size(b) - size(a));
    let verdict = this.#verdicts.get(key);
    if (others.every(({ power }) => power !== null) && size(largest) > TELLING_WATTS) {
      const isNear = (power: number) => Math.abs(power - largest.power!) <= 0.15 * size(largest) + 5;
      const repeats = isNear(others.reduce((sum, { power }) => sum + power!, 0)) ||
        others.some(({ power }) => isNear(power!));
      const step = repeats ? 1 : -1;
      verdict = Math.max(-CONVICTION, Math.min(CONVICTION, (verdict ?? step * CONVICTION) + step)) || step;
      this.#verdicts.set(key, verdict);
    }
    if ((verdict ?? 1) < 0) return bank;
    // Of monitors that say the same, the first, so that the choice does not flicker.
    return [bank.find((monitor) => size(monitor) >= 0.85 * size(largest) && monitor.power !== null) ?? largest];
  }
}
