import { TransportError } from "../../transport/byte_stream.ts";
import { type Endpoint, formatEndpoint, type SerialSettings } from "../../transport/endpoint.ts";
import { type Found, type ScanContext, scanFailure, type Scanner, type ScanResult } from "../scanner.ts";
import { BLUETOOTH_TIMEOUT, LONE_UNIT, RENOGY_GATT, RENOGY_NAMES, RENOGY_UNITS } from "./bluetooth.ts";
import { parseModbusEndpoint } from "./config.ts";
import type { Connection } from "./connection.ts";
import { openLine } from "./line.ts";
import type { ModbusProfile } from "./profile.ts";
import { type ProfileName, PROFILES } from "./profiles/mod.ts";
import { type FoundUnit, isOfGx, preferringGx, probeUnit } from "./scan.ts";
import type { ModbusScanFlags } from "./scan_flags.ts";
import { isStandardUnit, linesToTry, unitsToTry, usualUnits } from "./scan_plan.ts";
import { isStick } from "./solarman.ts";
import { scanStick } from "./solarman_scan.ts";

const DEFAULT_TIMEOUT = 250;
/** A device that gives the same answer to this many ids in a row takes no notice of the id. */
const SAME_ANSWERS = 16;
const RENOGY_PROFILES = (Object.keys(PROFILES) as ProfileName[]).filter((name) => name.startsWith("renogy"));

export const modbusScanner: Scanner<ModbusScanFlags> = {
  bluetooth: {
    make: "Renogy",
    recognize({ address, name = "", rssi }) {
      if (!RENOGY_NAMES.test(name)) return undefined;
      const title = `Bluetooth: ${[name.trim(), "Renogy", rssi && `${rssi} dBm`].filter(Boolean).join(", ")}`;
      return { title, address: `ble://${address}`, advice: `To see what is behind it: skerry scan ble://${address}` };
    },
  },
  async ask(address, flags, context) {
    const endpoint = parseModbusEndpoint(address);
    const search = (endpoint: Endpoint, flags: ModbusScanFlags, among?: ProfileName[]) =>
      new UnitSearch(endpoint, flags, context, among).run();
    try {
      return await (isStick(endpoint) ? scanStick(endpoint, flags, context, search) : search(endpoint, flags));
    } catch (error) {
      throw error instanceof TransportError ? scanFailure(formatEndpoint(endpoint), error) : error;
    }
  },
};

class UnitSearch {
  #units: number[];
  #timeout: number;
  #cableFault?: string;

  /** With `among`, no other profiles are tried. */
  constructor(
    private endpoint: Endpoint,
    private flags: ModbusScanFlags,
    private context: ScanContext,
    private among?: ProfileName[],
  ) {
    const isBluetooth = endpoint.kind === "ble";
    const profile: ModbusProfile | undefined = flags.profile && PROFILES[flags.profile];
    // A gateway is one unit. The others on its line have not been vouched for.
    const gateway = profile?.sunspec && [profile.unit ?? 1];
    this.#units = flags.units ?? gateway ?? (isBluetooth ? [...RENOGY_UNITS, LONE_UNIT] : unitsToTry());
    this.#timeout = flags.timeout ?? profile?.timeout ?? (isBluetooth ? BLUETOOTH_TIMEOUT / 2 : DEFAULT_TIMEOUT);
  }

  async run(): Promise<ScanResult> {
    const isSerial = this.endpoint.kind === "serial";
    // The units on one cable have one speed, so the first at which any answers is the only one.
    for (const serial of await this.#linesByLikelihood()) {
      const units = await this.#onLine(serial, (connection) => this.#sweep(connection, serial));
      if (!units.length) continue;
      const { baud, parity, stopBits } = serial;
      const line = { connect: formatEndpoint(this.endpoint), ...isSerial && { baud, parity, stop_bits: stopBits } };
      return {
        found: preferringGx(units).flatMap((unit) => describe(unit, line)),
        summary: `${units.length} unit${units.length === 1 ? "" : "s"} answered.`,
      };
    }
    if (isSerial && this.#cableFault) return { found: [], summary: this.#cableFault };
    const checks = isSerial ? "the address, --baud and --parity" : "the address";
    return { found: [], summary: `No unit answered. Check ${checks}, or try a longer --timeout.` };
  }

  /** A sweep takes a minute at each speed, so the few likely units are asked first. */
  async #linesByLikelihood(): Promise<SerialSettings[]> {
    const lines = linesToTry(this.flags);
    if (this.endpoint.kind === "ble") return [{ ...lines[0].serial, gatt: RENOGY_GATT }];
    if (this.endpoint.kind !== "serial" || lines.length === 1) return [lines[0].serial];
    for (const { serial, likely } of lines) {
      const answers = await this.#onLine(serial, async (connection) => {
        for (const unit of likely.filter((unit) => this.#units.includes(unit))) {
          if (await this.#probe(connection, unit)) return true;
        }
      });
      if (answers) return [serial];
    }
    return lines.map(({ serial }) => serial);
  }

  #probe(connection: Connection, unit: number): Promise<FoundUnit | undefined> {
    const { profile } = this.flags;
    const only = profile ? [profile] : this.endpoint.kind === "ble" ? RENOGY_PROFILES : this.among;
    return probeUnit(connection, unit, this.#timeout, only, this.context.clock);
  }

  async #onLine<T>(serial: SerialSettings, work: (connection: Connection) => Promise<T>): Promise<T> {
    const stop = new AbortController();
    const signal = AbortSignal.any([stop.signal, this.context.signal]);
    const { connection } = openLine(this.endpoint, serial, { ...this.context, signal });
    try {
      return await work(connection);
    } finally {
      this.#cableFault = connection.whySilent();
      stop.abort();
      await connection.released();
    }
  }

  async #sweep(connection: Connection, { baud }: SerialSettings): Promise<FoundUnit[]> {
    const { progress, note } = this.context;
    const speed = this.endpoint.kind === "serial" ? ` at ${baud} baud` : "";
    const found: FoundUnit[] = [];
    try {
      for (const [i, unit] of this.#units.entries()) {
        progress(`Trying unit ${unit}${speed} (${i + 1} of ${this.#units.length}); found ${found.length}`);
        // Beyond the standard's ids, a device may answer as "whoever is there", beside its own id.
        const mayRepeat = !this.flags.units && !isStandardUnit(unit) && found.length > 0;
        if (mayRepeat && found.some((other) => comesWith(unit, other))) continue;
        const answer = await this.#probe(connection, unit);
        if (!answer || (mayRepeat && !comesWith(unit, answer))) continue;
        found.push(answer);
        if (i + 1 !== SAME_ANSWERS || found.length < SAME_ANSWERS || new Set(found.map(profilesOf)).size > 1) continue;
        note("The device answers alike to every unit id, so it is listed once.");
        return [found.find((answer) => comesWith(answer.unit, answer)) ?? found[0]];
      }
    } catch (error) {
      if (!(error instanceof TransportError && found.length)) throw error;
      note(`The scan ended early. ${formatEndpoint(this.endpoint)}: ${error.message}`);
    }
    return found;
  }
}

/** Whether what was found is a device that is known to come with this unit id. */
function comesWith(unit: number, { matches: [best] }: FoundUnit): boolean {
  return Boolean(best) && usualUnits(PROFILES[best.profile]).includes(unit);
}

function profilesOf({ matches }: FoundUnit): string {
  return matches.map(({ profile }) => profile).join();
}

function describe({ unit, matches }: FoundUnit, line: object): Found[] {
  const source = (name: string, rest: object) => ({ id: `${name}_${unit}`, type: "modbus", ...line, unit, ...rest });
  if (!matches.length) {
    return [{
      title: `Unit ${unit} answers, and fits no profile. List its registers from its manual.`,
      source: source("unit", { registers: { first: { address: 0 } } }),
    }];
  }
  return matches.map(({ profile, values }, i) => {
    const seen = Object.entries(values).map(([quantity, value]) => `${quantity} ${value}`).join(", ");
    // A GX can have several services at one unit id. Anything else is one device, so further matches are only offers.
    const certain = i === 0 || [profile, matches[0].profile].every(isOfGx);
    return {
      title: `Unit ${unit} ${certain ? "reads" : "could also be read"} as ${profile}: ${seen}`,
      source: source(profile.replace(/^victron-|-.*/g, ""), { profile }),
      ...!certain && { isAlternative: true },
    };
  });
}
