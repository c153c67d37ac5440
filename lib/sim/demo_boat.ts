import { TOTALS } from "../derive/totals.ts";
import type { DeviceInfo } from "../model/device.ts";
import { standardUnit } from "../model/quantities.ts";
import { type Reading, SITE } from "../model/reading.ts";
import { decoderFor } from "../sources/marine/decoders.ts";
import { Refiner } from "../sources/marine/refine.ts";
import { ANCHOR, MARINE_UNITS } from "../model/vessel.ts";
import { anchorPath, historyPath } from "../store/data_folder.ts";
import { HistoryFile } from "../store/sqlite/history_file.ts";
import type { Clock } from "../util/clock.ts";
import { roundTo } from "../util/decimal.ts";
import { StateFile } from "../util/state_file.ts";
import { gpsLines, nmea2000Lines, seaTalkLines } from "./marine_simulator.ts";
import { StreamServer } from "./stream_server.ts";
import { ANCHORAGE, GPS_FROM_BOW, Yacht, type YachtValues } from "./yacht.ts";

const SOURCES = [
  { id: "gps", name: "GPS", type: "nmea0183", lines: gpsLines },
  { id: "n2k", name: "NMEA 2000", type: "nmea2000", lines: nmea2000Lines },
  { id: "tridata", name: "Log and sounder", type: "seatalk", lines: seaTalkLines },
] as const;
const NAMES = {
  battery_0: "House",
  battery_1: "Starter",
  solar_2: "Solar",
  tank_fresh_water_0: "Water",
  tank_fuel_0: "Diesel",
};
/** In seconds. */
const [PAST, AT_ANCHOR] = [86_400, 82_800];

/** A yacht at anchor behind simulated gateways on loopback, with a day of its past. */
export class DemoBoat implements Disposable {
  #yacht: Yacht;
  #start: number;
  #servers = SOURCES.map(({ lines }) =>
    new StreamServer({
      speak: () => new TextEncoder().encode(`${lines(this.#values(), this.#second()).join("\r\n")}\r\n`),
      answer: () => undefined,
    })
  );

  constructor(private clock: Clock, private timezone: string) {
    const { offsetNanoseconds } = Temporal.Instant.fromEpochMilliseconds(clock.now()).toZonedDateTimeISO(timezone);
    this.#start = this.#second();
    this.#yacht = new Yacht(this.#start - PAST, this.#start - AT_ANCHOR, offsetNanoseconds / 1e9);
  }

  config(): string {
    return JSON.stringify({
      site: { id: "demo", name: "Tern", timezone: this.timezone },
      sources: SOURCES.map(({ id, name, type }, i) => ({
        id,
        name,
        type,
        connect: this.#servers[i].url,
        ...id === "n2k" && { names: NAMES },
      })),
      boat: { draft: 1.9, transducer_depth: 0.5, bow_height: 1.2, gps_from_bow: GPS_FROM_BOW },
      alarms: [{ id: "shallow", when: "tridata.depth_below_keel < 1", for: "10s", severity: "critical" }],
    });
  }

  /** Fills a new data folder with what Skerry would have made of the last day, and with the anchor down. */
  prepare(dataFolder: string): void {
    const drop = { ...ANCHORAGE, radius: 45, warning: 90, delay: 15_000, since: 1000 * (this.#start - AT_ANCHOR) };
    new StateFile(anchorPath(dataFolder), 1, () => {}).write({ drop });
    const decoders = SOURCES.map(({ type }) => ({ decoder: decoderFor(type, {}), refiner: new Refiner() }));
    const devices = new Map<string, DeviceInfo>([[SITE, {
      id: SITE,
      name: "Site",
      kind: "system",
      quantities: TOTALS,
    }]]);
    const readings: Reading[] = [];
    for (let second = this.#start - PAST; second <= this.#second(); second += this.#start - second > 660 ? 30 : 1) {
      const [values, time] = [this.#yacht.advanceTo(second), second * 1000];
      SOURCES.forEach(({ id: source, lines }, i) => {
        const { decoder, refiner } = decoders[i];
        const messages = lines(values, second).map((line) => decoder.line!(line));
        for (const observation of messages.flatMap((one) => one && "observations" in one && one.observations || [])) {
          const { part, values: all } = refiner.refine(observation);
          const known = Object.entries(all).filter(([, value]) => value !== null);
          const id = part ? `${source}_${part.name}` : source;
          const { quantities } = devices.getOrInsert(id, {
            id,
            name: id,
            kind: part?.kind ?? "vessel",
            quantities: {},
          });
          for (const [name] of known) quantities[name] ??= { unit: MARINE_UNITS[name] ?? standardUnit(name) };
          if (known.length) readings.push({ device: id, time, values: Object.fromEntries(known) });
        }
      });
      const bow = { bow_latitude: roundTo(values.bow.latitude, 6), bow_longitude: roundTo(values.bow.longitude, 6) };
      readings.push({ device: SITE, time, values: totalsOf(values) }, { device: ANCHOR, time, values: bow });
    }
    using file = new HistoryFile(historyPath(dataFolder));
    file.describe([...devices.values()]);
    file.writeSealed(readings);
  }

  [Symbol.dispose](): void {
    for (const server of this.#servers) server[Symbol.dispose]();
  }

  #values(): YachtValues {
    return this.#yacht.advanceTo(this.#second());
  }

  #second(): number {
    return Math.floor(this.clock.now() / 1000);
  }
}

function totalsOf({ house: { voltage, current, soc }, solarCurrent }: YachtValues): Reading["values"] {
  const [production, battery_power] = [solarCurrent, current].map((amps) => roundTo(voltage * amps, 1));
  return { production, battery_power, consumption: roundTo(production - battery_power, 1), soc: Math.round(soc) };
}
