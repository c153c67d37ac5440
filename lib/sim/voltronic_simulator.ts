import { frameOf, FrameSplitter, readFrame } from "../sources/voltronic/frames.ts";
import type { StreamDevice } from "./stream_server.ts";

/** What one inverter sees at this moment. */
export interface Plant {
  batteryVolts: number;
  /** Positive charges. */
  batteryWatts: number;
  soc: number;
  /** A list of two for a model with two strings. */
  solarWatts: number | [number, number];
  loadWatts: number;
  /** Of the grid or a generator. Without it the inverter is off grid, and says so in its flags. */
  acInVolts?: number;
  /** The letter of QMOD. By default L with `acInVolts`, and B without. */
  mode?: string;
  temperature?: number;
  /** Further flags of QPIWS, by number. */
  flags?: number[];
  errorCode?: number;
}

export interface SimulatedUnit {
  serial: string;
  /** Undefined while it is switched off. */
  plant(): Plant | undefined;
}

const ARRAY_VOLTS = 250;
const LISTS: Record<string, number[]> = {
  QMUCHGCR: [2, 10, 20, 30, 40, 50, 60],
  QMCHGCR: [10, 20, 30, 40, 50, 60, 70, 80, 90, 100, 110, 120],
};

const padded = (value: number, width: number, decimals = 0): string => value.toFixed(decimals).padStart(width, "0");
const stringsOf = ({ solarWatts }: Plant): number[] => [solarWatts].flat();
const arrayVolts = (watts: number): string => padded(watts > 0 ? ARRAY_VOLTS : 0, 5, 1);
const modeOf = ({ mode, acInVolts }: Plant): string => mode ?? (acInVolts ? "L" : "B");
/** Whole amperes, into the battery or with -1 out of it. */
const batteryAmps = (plant: Plant, sign = 1): number => Math.max(0, sign * plant.batteryWatts / plant.batteryVolts);

/** An Axpert that speaks PI30. With two strings it is a MAX, and with `others` one unit of a parallel set. */
export class VoltronicSimulator implements StreamDevice {
  /** Every sound command that it has been sent, up to the last thousand. */
  readonly commands: string[] = [];
  readonly settings = { outputPriority: 2, chargerPriority: 1, acChargeAmps: 30, chargeAmps: 60 };
  /** The unit on the cable. */
  own: SimulatedUnit;
  /** The whole set, in the order of its places. Empty for an inverter that works alone. */
  units: SimulatedUnit[];
  protocol = "PI30";
  #splitter = new FrameSplitter();

  constructor(plant: () => Plant | undefined, others: SimulatedUnit[] = [], serial = "92932004102443") {
    this.own = { serial, plant };
    this.units = others.length ? [this.own, ...others] : [];
  }

  speak(): undefined {
    return undefined;
  }

  answer(bytes: Uint8Array): Uint8Array | undefined {
    const [last] = this.#splitter.push(bytes).slice(-1);
    const plant = last && this.own.plant();
    if (!plant) return undefined;
    const frame = readFrame(last);
    if (frame.kind !== "request") return frameOf("(NAK");
    if (this.commands.push(frame.text) > 1000) this.commands.shift();
    const reply = frame.text.startsWith("Q") ? this.#tell(frame.text, plant) : this.#set(frame.text, plant) && "ACK";
    return frameOf(`(${reply || "NAK"}`);
  }

  #tell(question: string, plant: Plant): string | undefined {
    const [, second] = stringsOf(plant);
    if (question === "QPI") return this.protocol;
    if (question === "QID") return this.own.serial;
    if (question === "QMOD") return modeOf(plant);
    if (question === "QPIGS") return status(plant);
    if (question === "QPIWS") return flags(plant);
    if (question === "QPIRI") return this.#ratings(plant);
    if (question === "QPIGS2" && second !== undefined) {
      return `${padded(second / ARRAY_VOLTS, 4, 1)} ${arrayVolts(second)} ${padded(second, 5)} `;
    }
    if (/^QPGS\d$/.test(question) && this.units.length) return unitStatus(this.units[Number(question[4])]);
    return LISTS[question]?.map((amps) => padded(amps, 3)).join(" ");
  }

  #set(command: string, plant: Plant): boolean {
    const isMax = stringsOf(plant).length > 1;
    const place = Math.max(0, this.units.indexOf(this.own));
    const forms: [RegExp, keyof VoltronicSimulator["settings"], number[]][] = [
      [/^POP(\d\d)$/, "outputPriority", [0, 1, 2]],
      [/^PCP(\d\d)$/, "chargerPriority", isMax ? [1, 2, 3] : [0, 1, 2, 3]],
      [new RegExp(`^MUCHGC${place}(\\d\\d)$`), "acChargeAmps", LISTS.QMUCHGCR],
      [new RegExp(`^MNCHGC${place}(\\d{3})$`), "chargeAmps", LISTS.QMCHGCR.filter((amps) => isMax || amps >= 100)],
      [new RegExp(`^MCHGC${place}(\\d\\d)$`), "chargeAmps", isMax ? [] : LISTS.QMCHGCR],
    ];
    return forms.some(([pattern, setting, allowed]) => {
      const value = Number(pattern.exec(command)?.[1]);
      return allowed.includes(value) && (this.settings[setting] = value, true);
    });
  }

  #ratings(plant: Plant): string {
    const { outputPriority, chargerPriority, acChargeAmps, chargeAmps } = this.settings;
    const volts = (at48: number) => padded(at48 / (plant.batteryVolts > 36 ? 1 : 2), 4, 1);
    return [
      ...["230.0 21.7 230.0 50.0 21.7 5000 5000", ...[48, 46, 42, 56.4, 54].map(volts), 2],
      ...[padded(acChargeAmps, 2), padded(chargeAmps, 3), 0, outputPriority, chargerPriority, "9 01 0"],
      ...[this.units.length ? 1 : 0, volts(54), "0 1", ...stringsOf(plant).length > 1 ? ["480 0 000"] : []],
    ].join(" ");
  }
}

function acFields({ acInVolts = 0, loadWatts }: Plant): string[] {
  const load = [padded(loadWatts * 1.1, 4), padded(loadWatts, 4), padded(loadWatts / 50, 3)];
  return [padded(acInVolts, 5, 1), acInVolts ? "50.0" : "00.0", "230.0 50.0", ...load];
}

function status(plant: Plant): string {
  const [solar] = stringsOf(plant);
  return [
    ...[...acFields(plant), 400, padded(plant.batteryVolts, 5, 2), padded(batteryAmps(plant), 3)],
    ...[padded(plant.soc, 3), padded(plant.temperature ?? 38, 4), padded(solar / ARRAY_VOLTS, 4, 1), arrayVolts(solar)],
    ...["00.00", padded(batteryAmps(plant, -1), 5), "00010110 00 00", padded(solar, 5), "010"],
  ].join(" ");
}

function flags(plant: Plant): string {
  const strings = stringsOf(plant);
  const isDark = strings.length > 1 && !strings.some(Boolean);
  const set = [...plant.flags ?? [], ...plant.acInVolts ? [] : [5], ...isDark ? [0] : []];
  return Array.from({ length: strings.length > 1 ? 36 : 32 }, (_, flag) => Number(set.includes(flag))).join("");
}

function unitStatus(unit: SimulatedUnit | undefined): string {
  const plant = unit?.plant();
  if (!unit || !plant) {
    return "0 00000000000000 P 00 000.0 00.00 000.0 00.00 0000 0000 000 00.0 000 000 000.0 000 00000 00000 000 " +
      "00000000 0 0 000 000 00 00 000";
  }
  const [first, second] = stringsOf(plant);
  return [
    ...[1, unit.serial, modeOf(plant), padded(plant.errorCode ?? 0, 2), ...acFields(plant)],
    ...[padded(plant.batteryVolts, 4, 1), padded(batteryAmps(plant), 3), padded(plant.soc, 3), arrayVolts(first)],
    ...[
      "000 00000 00000 000",
      `1010${plant.flags?.includes(12) ? 1 : 0}${plant.acInVolts ? 0 : 1}10`,
      "1 1 060 120 30",
    ],
    ...[
      padded(first / (second === undefined ? plant.batteryVolts : ARRAY_VOLTS), 2),
      padded(batteryAmps(plant, -1), 3),
    ],
    ...second === undefined ? [] : [arrayVolts(second), padded(second / ARRAY_VOLTS, 2)],
  ].join(" ");
}
