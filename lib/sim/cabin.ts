import type { Value } from "../model/reading.ts";
import { householdLoad, noise, sunshine, windSpeed } from "./weather.ts";

export const CAPACITY_AH = 300;
const OHMS = 0.018;

export type CabinValues = Record<"house" | "wind" | "solar" | "stream" | "inverter" | "water", Record<string, Value>>;

/** A cabin on 48 V with wind, solar and a small water turbine. What flows in, less what flows out, goes to the battery. */
export class Cabin {
  /** Watts from a generator. */
  generated = 0;
  #soc = 62;
  #voltage = 52.6;
  #kwh = { wind: 1482, solar: 2210.4, stream: 873.12, charged: 1904.3, discharged: 1761.8 };
  #today = { day: NaN, wind: 0, solar: 0 };

  /** `utcOffset` is in seconds, and puts noon at the site's noon. */
  constructor(private second: number, private utcOffset: number) {}

  /** Runs the cabin on to a Unix second, and gives what each device measures then. */
  advanceTo(second: number): CabinValues {
    const hours = Math.min(Math.max(0, second - this.second), 600) / 3600;
    this.second = second;
    const day = Math.floor((second + this.utcOffset) / 86_400);
    const hour = (second + this.utcOffset) / 3600 % 24;
    if (day !== this.#today.day) this.#today = { day, wind: 0, solar: 0 };

    // People use less when the battery is low.
    const load = householdLoad(second, hour) * Math.min(1, 0.2 + this.#soc / 45);
    const drawn = load / 0.93 + 18;
    const [speed, sun] = [windSpeed(second), sunshine(second, hour)];
    const offered = { wind: Math.min(1800, Math.max(0, speed - 2.2) ** 2.6 * 6.5), solar: 1500 * sun };
    const stream = 74 + 12 * noise(second, 50_000, 12) + 3 * noise(second, 9, 13);
    // Near full the chargers hold back.
    const room = Math.max(0, drawn - stream - this.generated + 400 * (100 - this.#soc));
    const share = Math.min(1, room / (offered.wind + offered.solar + 1e-9));
    const [wind, solar] = [offered.wind * share, offered.solar * share];
    const power = wind + solar + stream + this.generated - drawn;
    const current = power / this.#voltage;

    this.#soc = Math.min(100, Math.max(0, this.#soc + 100 * current * hours / CAPACITY_AH));
    const voltage = this.#voltage = 51 + 0.026 * this.#soc + 1.4 * (this.#soc / 100) ** 30 + OHMS * current;
    const flows = { wind, solar, stream, charged: Math.max(0, power), discharged: Math.max(0, -power) };
    for (const [name, watts] of Object.entries(flows)) this.#kwh[name as keyof typeof flows] += watts * hours / 1000;
    this.#today.wind += wind * hours / 1000;
    this.#today.solar += solar * hours / 1000;

    const air = 12 + 5 * Math.sin(Math.PI * (hour - 9) / 12);
    const holding = share < 1 ? (this.#soc > 99.5 ? "float" : "absorption") : undefined;
    const [rotorVolts, panelVolts] = [24 * speed, sun > 0 ? 96 + 14 * sun ** 0.3 : 0.4];
    const litres = 980 - second % 500_000 / 700;
    return {
      house: {
        voltage,
        current,
        power,
        soc: this.#soc,
        consumed: CAPACITY_AH * (1 - this.#soc / 100),
        time_to_go: current < -0.5 ? Math.min(864_000, 36 * CAPACITY_AH * this.#soc / -current) : 0,
        temperature: 14 + air / 4,
        charged_energy: this.#kwh.charged,
        discharged_energy: this.#kwh.discharged,
      },
      wind: {
        voltage: voltage + 0.012 * wind / voltage,
        current: wind / voltage,
        power: wind,
        array_voltage: rotorVolts,
        array_current: wind / 0.96 / rotorVolts,
        array_power: wind / 0.96,
        state: holding ?? "mppt",
        temperature: Math.round(air + 9 + 4 * noise(second, 3000, 2)),
        battery_temperature: Math.round(14 + air / 4),
        target_voltage: 55.2,
        energy: this.#kwh.wind,
        energy_today: Math.floor(this.#today.wind * 100) / 100,
        max_array_voltage_today: 290,
      },
      solar: {
        voltage: voltage + 0.008 * solar / voltage,
        current: solar / voltage,
        array_voltage: panelVolts,
        array_current: solar / 0.97 / panelVolts,
        array_power: solar / 0.97,
        state: sun > 0 ? holding ?? "bulk" : "off",
        mode: "on",
        energy: this.#kwh.solar,
        energy_today: this.#today.solar,
      },
      stream: { voltage: voltage + 0.06, current: stream / voltage, energy: this.#kwh.stream },
      inverter: {
        voltage: voltage - 0.006 * drawn / voltage,
        current: -drawn / voltage,
        state: "inverting",
        mode: "inverter_only",
        ac_out_voltage: 230.2 - load / 1500,
        ac_out_current: load / 230,
        ac_out_frequency: 50,
        ac_out_l1: load,
        current_limit: 16,
      },
      water: { level: litres / 10, volume: litres, capacity: 1000, fluid: "fresh_water" },
    };
  }
}
