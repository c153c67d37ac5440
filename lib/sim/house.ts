import { roundTo } from "../util/decimal.ts";
import type { DeyeValues } from "./deye_simulator.ts";
import { householdLoad, noise, sunshine } from "./weather.ts";

export const HOUSE_AH = 200;
const [RESERVE, MOST_CHARGE_WATTS, GENERATOR_WATTS] = [20, 3000, 3200];
/** The grid fails on every third evening, from this hour to midnight. */
const OUTAGE_FROM = 17;
const [IDLE_WATTS, EFFICIENCY] = [45, 0.96];

/** A house on a weak grid, with one hybrid inverter, a roof to the east and one to the west, and a generator. */
export class House {
  #soc = 55;
  #isGenerating = false;
  #kwh = {
    array_energy: 9120.4,
    charged_energy: 3310.2,
    discharged_energy: 3105.7,
    ac_in_energy: 1466.9,
    exported_energy: 2251.3,
    ac_out_energy: 7702.5,
    generator_energy: 88.1,
  };
  #morning = { day: NaN, kwh: 0 };

  /** `utcOffset` is in seconds, and puts noon at the site's noon. */
  constructor(private second: number, private utcOffset: number) {}

  /** Runs the house on to a Unix second, and gives what its inverter measures then, in the inverter's own steps. */
  advanceTo(second: number): Required<DeyeValues> {
    const hours = Math.min(Math.max(0, second - this.second), 600) / 3600;
    this.second = second;
    const day = Math.floor((second + this.utcOffset) / 86_400);
    const hour = (second + this.utcOffset) / 3600 % 24;
    if (day !== this.#morning.day) this.#morning = { day, kwh: this.#kwh.array_energy };

    const [east, west] = [2100 * sunshine(second, hour + 0.8), 1700 * sunshine(second, hour - 0.8)].map(Math.round);
    const load = Math.round(1.15 * householdLoad(second + 7777, hour));
    const hasGrid = day % 3 > 0 || hour < OUTAGE_FROM;
    this.#isGenerating = !hasGrid && this.#soc < (this.#isGenerating ? 75 : 55);
    const generator = this.#isGenerating ? GENERATOR_WATTS : 0;
    const spare = EFFICIENCY * (east + west + generator) - load / EFFICIENCY - IDLE_WATTS;
    const most = Math.min(MOST_CHARGE_WATTS, 600 * (100 - this.#soc));
    const power = Math.round(hasGrid ? Math.min(most, this.#soc > RESERVE ? spare : Math.max(0, spare)) : spare);
    const grid = Math.round(power - spare);
    const voltage = roundTo(51.2 + 0.024 * this.#soc + power / 2800, 2);
    this.#soc = Math.min(100, this.#soc + 100 * power / voltage * hours / HOUSE_AH);
    const flows = {
      array_energy: east + west,
      charged_energy: power,
      discharged_energy: -power,
      ac_in_energy: grid,
      exported_energy: -grid,
      ac_out_energy: load,
      generator_energy: generator,
    };
    const counters = { ...this.#kwh };
    for (const name of Object.keys(flows) as (keyof typeof flows)[]) {
      counters[name] = Math.floor(10 * (this.#kwh[name] += Math.max(0, flows[name]) * hours / 1000)) / 10;
    }

    const volts = (watts: number, open: number) => watts ? roundTo(open * (0.86 + 0.06 * (watts / 2000) ** 0.3), 1) : 0;
    const amps = (watts: number, volts: number) => watts && roundTo(watts / volts, 1);
    const [eastVolts, westVolts] = [volts(east, 330), volts(west, 270)];
    const [acVolts, hertz] = [
      roundTo(231 + 2 * noise(second, 300, 21), 1),
      roundTo(50 + 0.04 * noise(second, 40, 22), 2),
    ];
    return {
      voltage,
      current: roundTo(power / voltage, 2),
      power,
      soc: Math.round(this.#soc),
      battery_temperature: roundTo(19 + 2 * noise(second, 20_000, 23), 1),
      temperature: roundTo(33 + (east + west) / 400 + 2 * noise(second, 3000, 24), 1),
      array_1_power: east,
      array_1_voltage: eastVolts,
      array_1_current: amps(east, eastVolts),
      array_2_power: west,
      array_2_voltage: westVolts,
      array_2_current: amps(west, westVolts),
      array_energy_today: roundTo(this.#kwh.array_energy - this.#morning.kwh, 1),
      ac_in_voltage: hasGrid ? acVolts : 0,
      ac_in_current: roundTo(Math.abs(grid) / acVolts, 2),
      ac_in_frequency: hasGrid ? hertz : 0,
      ac_in_power: grid,
      ac_out_voltage: hasGrid ? acVolts : 230,
      ac_out_frequency: hasGrid ? hertz : 50,
      ac_out_power: load,
      generator_power: generator,
      ...counters,
    };
  }
}
