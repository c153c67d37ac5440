// The reply to "values": a record for each module. Three makes share its shape, each with scales of its own.
import { listOf, viewOf } from "../bms/bytes.ts";
import * as pack from "../bms/pack_values.ts";

export interface Dialect {
  make: "Pylontech" | "Pace" | "Seplos";
  version: number;
  /** The count before a record's tail, and the tail's bytes. */
  count: number;
  tail: number;
  /** Divisors. */
  current: number;
  voltage: number;
  capacity: number;
  zeroDegrees: number;
  /** Sensors that are not on cells: before those that are, and after them. */
  before: string[];
  after: string[];
}

const PYLONTECH = {
  make: "Pylontech" as const,
  version: 0x20,
  current: 10,
  voltage: 1000,
  capacity: 1000,
  zeroDegrees: 2731,
  before: ["board_temperature"],
  after: [],
};
const IN_HUNDREDTHS = { current: 100, capacity: 100, before: [] };
const [MOSFET, AIR] = ["mosfet_temperature", "ambient_temperature"];

const DIALECTS: Dialect[] = [
  { ...PYLONTECH, count: 2, tail: 4 },
  { ...PYLONTECH, count: 4, tail: 10 },
  {
    ...IN_HUNDREDTHS,
    make: "Pace",
    version: 0x25,
    count: 3,
    tail: 6,
    voltage: 1000,
    zeroDegrees: 2730,
    after: [MOSFET, AIR],
  },
  {
    ...IN_HUNDREDTHS,
    make: "Seplos",
    version: 0x20,
    count: 10,
    tail: 20,
    voltage: 100,
    zeroDegrees: 2731,
    after: [AIR, MOSFET],
  },
];

export const VERSIONS: number[] = [...new Set(DIALECTS.map(({ version }) => version))];

export interface ModuleRecord {
  dialect: Dialect;
  values: pack.Values;
  mismatch?: string;
}

/** Undefined unless it parses to its very last byte. A number is a count of tail fields that no known make has. */
export function recordsIn(info: Uint8Array, version: number): ModuleRecord[] | number | undefined {
  const records: ModuleRecord[] = [];
  for (let at = 2; at < info.length;) {
    const sensorsAt = at + 1 + 2 * info[at];
    const tailAt = sensorsAt + 1 + 2 * info[sensorsAt] + 7;
    if (!(info[at] >= 1 && info[at] <= 32 && info[sensorsAt] <= 16 && tailAt <= info.length)) return undefined;
    const count = info[tailAt - 1];
    const dialect = DIALECTS.find((dialect) => dialect.version === version && dialect.count === count);
    if (!dialect) return count;
    if (tailAt + dialect.tail > info.length) return undefined;
    records.push(readRecord(info.subarray(at, at = tailAt + dialect.tail), dialect));
  }
  return records.length ? records : undefined;
}

function readRecord(record: Uint8Array, dialect: Dialect): ModuleRecord {
  const view = viewOf(record);
  let at = 0;
  const u16 = () => view.getUint16((at += 2) - 2);
  const u24 = () => record[at++] << 16 | u16();
  const cells = listOf(record[at++], () => u16() / 1000);
  const sensors = listOf(record[at++], () => (u16() - dialect.zeroDegrees) / 10);
  const current = (u16() << 16 >> 16) / dialect.current;
  const voltage = u16() / dialect.voltage;
  let remaining = u16();
  at++;
  let full = u16();
  let tail: Record<string, number | undefined>;
  if (dialect.make === "Seplos") {
    const [soc, _rated, cycles, soh] = listOf(4, u16);
    tail = { soc: pack.percentage(soc / 10), cycles, soh: soh / 10 };
  } else {
    const cycles = u16();
    if (dialect.count === 4) [remaining, full] = [u24(), u24()];
    tail = { soc: full ? pack.chargeOf(remaining, full) : undefined, cycles };
  }
  // With fewer than four cell sensors and two more, which is which is not known.
  const after = sensors.length >= 6 ? dialect.after : [];
  const others = [...sensors.splice(0, dialect.before.length), ...sensors.splice(sensors.length - after.length)];
  return {
    dialect,
    mismatch: pack.mismatchOf(cells, voltage),
    values: pack.defined({
      ...pack.flowValues(voltage, current),
      ...tail,
      remaining_capacity: remaining / dialect.capacity,
      full_capacity: full / dialect.capacity,
      ...pack.cellValues(cells),
      ...pack.sensorValues(sensors),
      ...Object.fromEntries([...dialect.before, ...after].map((name, i) => [name, others[i]])),
    }),
  };
}
