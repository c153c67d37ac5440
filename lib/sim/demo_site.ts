import { TOTALS } from "../derive/totals.ts";
import { standardUnit } from "../model/quantities.ts";
import { type Reading, SITE } from "../model/reading.ts";
import { PACK_UNITS } from "../sources/bms/pack_values.ts";
import { decodeProfile } from "../sources/modbus/decode.ts";
import { quantitiesOf } from "../sources/modbus/profile.ts";
import { type ProfileName, PROFILES } from "../sources/modbus/profiles/mod.ts";
import { controlsPath, historyPath } from "../store/data_folder.ts";
import { HistoryFile } from "../store/sqlite/history_file.ts";
import { type Clock, every } from "../util/clock.ts";
import { roundTo } from "../util/decimal.ts";
import { HOUR } from "../util/duration.ts";
import { StateFile } from "../util/state_file.ts";
import { Cabin, type CabinValues } from "./cabin.ts";
import { cabinPack, packValues } from "./cabin_pack.ts";
import { encodeRegisters } from "./encode_registers.ts";
import { Genset, GENSET_REGISTERS } from "./genset.ts";
import { type Answer, ModbusSimulator, type Request } from "./modbus_simulator.ts";
import { Mk2Simulator } from "./mk2_simulator.ts";
import { jbdPack } from "./packs/jbd_pack.ts";
import { StreamServer } from "./stream_server.ts";
import { shuntBlocks, VeDirectSimulator } from "./vedirect_simulator.ts";
import { writeW1Sensor } from "./w1_simulator.ts";
import { forecastAt, fridgeTemperature } from "./weather.ts";

const DEVICES: { id: keyof CabinValues; name: string; profile: ProfileName; unit: number }[] = [
  { id: "wind", name: "Wind turbine", profile: "tristar-mppt-600v", unit: 1 },
  { id: "solar", name: "Solar", profile: "victron-solarcharger", unit: 224 },
  { id: "stream", name: "Water turbine", profile: "victron-dcsource", unit: 223 },
  { id: "house", name: "Battery", profile: "victron-battery", unit: 226 },
  { id: "inverter", name: "Inverter", profile: "victron-vebus", unit: 227 },
  { id: "water", name: "Water tank", profile: "victron-tank", unit: 20 },
];
const TRISTAR_UNIT = 1;
const ALARMS = [
  { id: "low_battery", when: "house.soc < 25", for: "1m", clear: "house.soc > 30", severity: "critical" },
  {
    id: "fridge_warm",
    when: "fridge.temperature > 5.2",
    clear: "fridge.temperature < 5",
    severity: "info",
    message: "The fridge is at {fridge.temperature}",
  },
];
const GENERATOR = {
  id: "auto_start",
  type: "generator",
  name: "Generator",
  switch: "genset.relay",
  start: "house.soc < 30",
  stop: "house.soc > 70",
  running: "genset.engine_speed > 1000",
  min_run: "20m",
  max_run: "4h",
  min_rest: "30s",
  exercise: { every: "14d", at: "12:00", for: "15m" },
  heartbeat: "10s",
  on_boot: "resume",
};
const PACK = { id: "pack", name: "Lithium pack" };
const FRIDGE = { id: "fridge", name: "Fridge", address: "28-0316a2795cff" };

/** How far back the past reaches at each pace, in seconds. Coarser further back, so that the demo starts at once. */
const PAST = [
  { back: 7 * 86_400, step: 120, packStep: 360 },
  { back: 86_400, step: 30, packStep: 120 },
  { back: 900, step: 1, packStep: 2 },
];

/** Runs the cabin on to a second, and gives what Skerry would read from its devices' registers then. */
export function demoReadings(cabin: Cabin, second: number): Reading[] {
  const measured = cabin.advanceTo(second);
  return DEVICES.map(({ id, profile }) => {
    const { values } = decodeProfile(PROFILES[profile], encodeRegisters(PROFILES[profile], measured[id]));
    return { device: id, time: second * 1000, values };
  });
}

/** What Skerry's totals would have made of these readings. */
function totalsOf(readings: Reading[]): Reading {
  const of = (id: string, quantity = "power") => Number(readings.find(({ device }) => device === id)!.values[quantity]);
  const production = roundTo(of("wind") + of("solar") + of("stream"), 1);
  const consumption = roundTo(Math.max(0, production - of("house")), 1);
  const values = { production, ac_in_power: 0, consumption, battery_power: of("house"), soc: of("house", "soc") };
  return { device: SITE, time: readings[0].time, values };
}

/** The cabin behind a simulated TriStar, GX, SmartShunt, BMS, MK3, generator and thermometer, with a week of its past. */
export class DemoSite implements Disposable {
  #cabin: Cabin;
  #now?: { second: number; values: CabinValues };
  #tristar = new ModbusSimulator((request) => this.#answer(request, request.unit === TRISTAR_UNIT), {
    closeAfterReply: true,
  });
  #gx = new ModbusSimulator((request) => this.#answer(request, request.unit !== TRISTAR_UNIT));

  #genset = new Genset();
  #gensetRelay = new ModbusSimulator((request) => this.#genset.answer(request, this.#second()));
  #shunt = new StreamServer(new VeDirectSimulator(() => shuntBlocks(this.#values().house), { 0x010a: "HQ2400DEMO1" }));
  #bms = new StreamServer(jbdPack(() => cabinPack(this.#values().house)));
  #mk3 = new StreamServer(
    new Mk2Simulator(() => ({ ...this.#values().inverter, ac_out_power: this.#values().inverter.ac_out_l1 })),
  );
  #weather: Deno.HttpServer<Deno.NetAddr>;
  #longitude: number;
  #oneWire = Deno.makeTempDirSync({ prefix: "skerry-w1-" });
  #stopFridge: () => void;

  constructor(private clock: Clock, private timezone: string) {
    const { offsetNanoseconds } = Temporal.Instant.fromEpochMilliseconds(clock.now()).toZonedDateTimeISO(timezone);
    this.#cabin = new Cabin(this.#second() - PAST[0].back, offsetNanoseconds / 1e9);
    // Where the sun keeps the hours of the viewer's own zone.
    this.#longitude = (offsetNanoseconds / 240e9 + 540) % 360 - 180;
    this.#weather = Deno.serve(
      { hostname: "127.0.0.1", port: 0, onListen() {} },
      () => Response.json(forecastAt(this.#second(), offsetNanoseconds / 1e9)),
    );
    const measure = () => writeW1Sensor(this.#oneWire, FRIDGE.address, fridgeTemperature(this.#second()));
    measure();
    this.#stopFridge = every(clock, 10_000, measure);
  }

  /** The skerry.yaml that reads the simulators, as it would real devices. */
  config(): string {
    const streams: Record<string, object> = {
      house: { type: "vedirect", connect: this.#shunt.url },
      inverter: { type: "mk2", connect: this.#mk3.url },
    };
    const sources: object[] = DEVICES.map(({ id, name, profile, unit }) => ({
      id,
      name,
      ...streams[id] ??
        { type: "modbus", profile, unit, connect: (unit === TRISTAR_UNIT ? this.#tristar : this.#gx).url },
    }));
    sources.push({
      id: "genset",
      name: "Generator",
      type: "modbus",
      kind: "dc_source",
      connect: this.#gensetRelay.url,
      registers: GENSET_REGISTERS,
    });
    sources.push({ ...FRIDGE, type: "ds18b20", path: this.#oneWire });
    sources.push({ ...PACK, type: "jbd-bms", connect: this.#bms.url, bank: "house" });
    return JSON.stringify({
      site: { id: "demo", name: "Lake cabin", timezone: this.timezone, latitude: 45, longitude: this.#longitude },
      sources,
      totals: { separate: ["wind", "solar", "stream", "genset"] },
      alarms: ALARMS,
      writable: { "inverter.current_limit": { label: "Inverter input limit", min: 6, max: 16 } },
      controls: [GENERATOR],
      forecast: { provider: "open-meteo", url: `http://127.0.0.1:${this.#weather.addr.port}` },
    });
  }

  /** Runs the cabin up to now, and writes what its devices would have reported into a new data folder. */
  prepare(dataFolder: string): void {
    const memory = { armed: true, total: 412.6 * HOUR };
    const controls = { [GENERATOR.id]: { for: `${GENERATOR.type} ${GENERATOR.switch}`, memory } };
    new StateFile(controlsPath(dataFolder), 1, () => {}).write({ saved: this.clock.now(), controls });
    using file = new HistoryFile(historyPath(dataFolder));
    file.describe(DEVICES.map(({ id, name, profile }) => (
      { id, name, kind: PROFILES[profile].kind, quantities: quantitiesOf(PROFILES[profile]) }
    )));
    file.describe([{ id: FRIDGE.id, name: FRIDGE.name, kind: "sensor", quantities: { temperature: { unit: "°C" } } }]);
    file.describe([{ id: SITE, name: "Site", kind: "system", quantities: TOTALS }]);
    const ofPack = Object.keys(packValues(cabinPack({ voltage: 52, current: 0, soc: 50, temperature: 15 })));
    const quantities = Object.fromEntries(
      ofPack.map((name) => [name, { unit: PACK_UNITS[name] ?? standardUnit(name) }]),
    );
    file.describe([{ ...PACK, kind: "battery", quantities }]);
    const start = this.#second();
    let second = start - PAST[0].back;
    PAST.forEach(({ step, packStep }, i) => {
      const readings: Reading[] = [];
      for (; second <= (PAST[i + 1] ? start - PAST[i + 1].back : this.#second()); second += step) {
        const measured = demoReadings(this.#cabin, second);
        readings.push(...measured, totalsOf(measured));
        if (step > 1 || second % 10 === 0) {
          readings.push({ device: FRIDGE.id, time: second * 1000, values: { temperature: fridgeTemperature(second) } });
        }
        if (second % packStep < step) {
          const house = measured.find(({ device }) => device === "house")!;
          readings.push({ device: PACK.id, time: house.time, values: packValues(cabinPack(house.values)) });
        }
        if (readings.length > 3000) file.writeSealed(readings.splice(0));
      }
      file.writeSealed(readings);
    });
  }

  [Symbol.dispose](): void {
    for (const server of [this.#tristar, this.#gx, this.#gensetRelay, this.#shunt, this.#bms, this.#mk3]) {
      server[Symbol.dispose]();
    }
    this.#stopFridge();
    this.#weather.shutdown();
    Deno.removeSync(this.#oneWire, { recursive: true });
  }

  #answer({ unit, address, count }: Request, reachable: boolean): Answer {
    const device = DEVICES.find((device) => reachable && device.unit === unit);
    if (!device) return { exception: 10 };

    const profile = PROFILES[device.profile];
    const memory = new Map<number, number>();
    for (const [name, words] of encodeRegisters(profile, this.#values()[device.id])) {
      words.forEach((word, i) => memory.set(profile.registers[name].address + i, word));
    }
    const addresses = Array.from({ length: count }, (_, i) => address + i);
    return addresses.some((at) => memory.has(at)) ? addresses.map((at) => memory.get(at) ?? 0) : { exception: 2 };
  }

  #values(): CabinValues {
    const second = this.#second();
    this.#cabin.generated = this.#genset.powerAt(second);
    if (this.#now?.second !== second) this.#now = { second, values: this.#cabin.advanceTo(second) };
    return this.#now.values;
  }

  #second(): number {
    return Math.floor(this.clock.now() / 1000);
  }
}
