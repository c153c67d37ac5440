import type { Stage } from "../stage.ts";
import { gxIdOf } from "./gx.ts";
import type { Host } from "./host.ts";
import type { PowerSystem } from "./power_system.ts";

type Period = { date: string; from: number; to: number; energy: Record<string, number> };

/** Counters show hundredths of a kWh, and an inverter's tenths. */
const [ROUNDING, INVERTER_ROUNDING] = [0.025, 0.125];

/** Every day's energy is what the charger made. What it made unseen may fall on either side of a midnight. */
export class EnergyRule {
  /** By device: what it had made at each moment when Skerry was certainly reading it. */
  #sightings = new Map<string, { time: number; made: number }[]>();
  /** By device: what a meter that was replaced has taken with it, or may have. */
  #doubt = new Map<string, number>();

  constructor(private stage: Stage, private system: PowerSystem, private epoch: number) {}

  /** `calm` is for how long the site has been running undisturbed. */
  note(calm: number, settled: number): void {
    const { system, stage } = this;
    system.chargers.forEach(({ id, reach, counter, cable, inverter }, n) => {
      // It has no counter, so what it makes unseen is lost.
      if (inverter === "voltronic") return;
      const readers = [reach !== "gx" && [id, cable] as const, reach !== "cable" && [gxIdOf(n), system.gx!] as const];
      for (const [device, { wellFor }] of readers.filter((reader) => reader !== false)) {
        const sightings = this.#sightings.getOrInsert(device, []);
        if (Math.min(calm, wellFor) < settled || counter.glitch.readings > 0) continue;
        sightings.push({ time: this.epoch + stage.time.now, made: counter.made });
      }
    });
  }

  /** What it has made since it was last seen is lost with its old meter. */
  excuse(device: string, kWh: number): void {
    this.#doubt.set(device, (this.#doubt.get(device) ?? 0) + kWh);
  }

  async check(host: Host, name: string): Promise<void> {
    const { stage, epoch } = this;
    const { periods } =
      (await host.get<{ periods: Period[] }>(`energy?from=${epoch}&to=${Math.floor(epoch + stage.time.now)}`))!;
    for (const [device, sightings] of this.#sightings) {
      const around = (time: number) => [
        sightings.findLast((seen) => seen.time <= time)?.made ?? 0,
        (sightings.find((seen) => seen.time >= time) ?? sightings.at(-1)!).made,
      ];
      for (const { date, from, to, energy } of periods) {
        const [[earliest, latest], [least, most]] = [around(from), around(to)];
        const isInverter = this.system.inverters.some(({ id }) => id === device);
        // All that is booked of an inverter's solar, so that a string or a daily counter beside the total shows.
        const booked = isInverter
          ? Object.keys(energy).filter((id) => id.startsWith(`${device}.array_`)).reduce(
            (sum, id) => sum + energy[id],
            0,
          )
          : energy[`${device}.energy`] ?? energy[`${device}.power`] ?? 0;
        const rounding = isInverter ? INVERTER_ROUNDING : ROUNDING;
        const [low, high] = [least - latest - (this.#doubt.get(device) ?? 0), most - earliest];
        if (booked >= low - rounding && booked <= high + rounding) stage.count("days of energy right");
        else {stage.fail(
            "energy",
            `The ${name} has ${booked} kWh for ${device} on ${date}, which made ${low.toFixed(2)} to ${
              high.toFixed(2)
            }.`,
          );}
      }
    }
  }
}
