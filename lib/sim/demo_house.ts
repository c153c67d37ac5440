import { SiteMemory } from "../derive/site_memory.ts";
import { TOTALS } from "../derive/totals.ts";
import { type Reading, SITE } from "../model/reading.ts";
import { quantitiesOf } from "../sources/modbus/profile.ts";
import { PROFILES } from "../sources/modbus/profiles/mod.ts";
import { historyPath, totalsPath } from "../store/data_folder.ts";
import { HistoryFile } from "../store/sqlite/history_file.ts";
import type { Clock } from "../util/clock.ts";
import { answerAsDeye } from "./deye_simulator.ts";
import { House, HOUSE_AH } from "./house.ts";
import { ModbusSimulator } from "./modbus_simulator.ts";

const INVERTER = { id: "inverter", name: "Hybrid inverter" };
const PROFILE = "deye-hybrid";
/** In seconds. */
const PAST = 7 * 86_400;
const stepAt = (back: number): number => back > 86_400 ? 120 : back > 900 ? 30 : 1;

/** A house whose only device is a simulated Deye on loopback, with a week of its past. */
export class DemoHouse implements Disposable {
  #house: House;
  #start: number;
  #inverter = new ModbusSimulator((request) => answerAsDeye(this.#house.advanceTo(this.#second()), request));

  constructor(private clock: Clock, private timezone: string) {
    const { offsetNanoseconds } = Temporal.Instant.fromEpochMilliseconds(clock.now()).toZonedDateTimeISO(timezone);
    this.#start = this.#second();
    this.#house = new House(this.#start - PAST, offsetNanoseconds / 1e9);
  }

  config(): string {
    return JSON.stringify({
      site: { id: "demo", name: "Hill house", timezone: this.timezone },
      sources: [{ ...INVERTER, type: "modbus", profile: PROFILE, connect: this.#inverter.url }],
      totals: { capacity: HOUSE_AH },
    });
  }

  /** Fills a new data folder with what Skerry would have read and learnt in the last week. */
  prepare(dataFolder: string): void {
    using file = new HistoryFile(historyPath(dataFolder));
    file.describe([
      { ...INVERTER, kind: "inverter", quantities: quantitiesOf(PROFILES[PROFILE]) },
      { id: SITE, name: "Site", kind: "system", quantities: TOTALS },
    ]);
    const readings: Reading[] = [];
    for (let second = this.#start - PAST; second <= this.#second(); second += stepAt(this.#start - second)) {
      const [values, time] = [this.#house.advanceTo(second), second * 1000];
      const { power: battery_power, soc } = values;
      const production = values.array_1_power + values.array_2_power;
      const ac_in_power = values.ac_in_power + values.generator_power;
      const consumption = production + ac_in_power - battery_power;
      readings.push(
        { device: INVERTER.id, time, values: { ...values, array_power: production } },
        { device: SITE, time, values: { production, ac_in_power, consumption, battery_power, soc } },
      );
      if (readings.length > 3000) file.writeSealed(readings.splice(0));
    }
    file.writeSealed(readings);
    const memory = new SiteMemory({ path: totalsPath(dataFolder), log() {} });
    for (
      const fact of ["used inverter.ac_in_power", "exported inverter.ac_in_power", "used inverter.generator_power"]
    ) {
      memory.ever(fact, true);
    }
    memory.save(0);
  }

  [Symbol.dispose](): void {
    this.#inverter[Symbol.dispose]();
  }

  #second(): number {
    return Math.floor(this.clock.now() / 1000);
  }
}
