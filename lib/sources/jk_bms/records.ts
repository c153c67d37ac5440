// The records of 300 bytes. Cell info does not name its layout, so the one is taken in which the cells add up.
import { listOf, textOf, viewOf, withSum } from "../bms/bytes.ts";
import * as is from "../bms/conditions.ts";
import * as pack from "../bms/pack_values.ts";
import type { Outcome } from "../bms/protocol.ts";
import { DEVICE_INFO } from "./frames.ts";

/** From the voltage on, the fields of the two layouts lie `shift` bytes apart. */
const LAYOUT_24S = { cells: 24, present: 54, mosfet: 134, shift: 0 };
const LAYOUT_32S = { cells: 32, present: 70, mosfet: 144, shift: 32 };
type Layout = typeof LAYOUT_24S;

const NO_SENSOR = -2000;
const STAGES = ["bulk", "absorption", "float"];

const ALARMS: Record<number, is.Condition> = {
  0: is.warning("balance lead resistance high"),
  1: is.MOSFET_HOT,
  2: is.fault("cell count differs from the setting"),
  3: is.CURRENT_SENSOR,
  4: is.FULL,
  5: is.PACK_HIGH,
  6: is.CHARGE_CURRENT,
  7: is.SHORT_CIRCUIT,
  8: is.HOT_TO_CHARGE,
  9: is.COLD_TO_CHARGE,
  10: is.INNER_LINK,
  11: is.CELL_LOW,
  12: is.PACK_LOW,
  13: is.DISCHARGE_CURRENT,
  14: is.SHORT_CIRCUIT,
  15: is.HOT_TO_DISCHARGE,
  16: is.CHARGE_SWITCH,
  17: is.DISCHARGE_SWITCH,
  18: is.routine("GPS module not connected"),
  19: is.routine("password not changed"),
  20: { ...is.DISCHARGE_SWITCH, words: "discharge would not start" },
  21: is.HOT,
  22: is.TEMPERATURE_SENSOR,
  23: is.fault("parallel module faulty"),
  27: is.COLD_TO_DISCHARGE,
};

/** The software's major version, from device info. */
export function versionOf(record: Uint8Array): number | undefined {
  return parseInt(textOf(record.subarray(30, 38))) || undefined;
}

/** Owners put passwords in the name too, so all of their texts go. */
export function maskRecord(record: Uint8Array): Uint8Array {
  return record[4] === DEVICE_INFO ? withSum(record.slice(0, -1).fill(0, 46, 150)) : record;
}

export function readCellInfo(record: Uint8Array, version?: number): Outcome {
  const view = viewOf(record);
  const layouts = version && version < 11 ? [LAYOUT_24S, LAYOUT_32S] : [LAYOUT_32S, LAYOUT_24S];
  const layout = layouts.find((layout) => {
    const voltage = voltageOf(view, layout);
    return voltage > 0 && !pack.mismatchOf(cellsOf(view, layout), voltage);
  });
  if (layout) return { values: valuesOf(view, layout, version) };
  const hasFloats = [6, 10].every((at) => Math.abs(view.getFloat32(at, true) - 3) < 2);
  return {
    problem: hasFloats
      ? "This BMS uses the old JK04 layout, which Skerry does not read"
      : "Its cells do not add up to its voltage in the JK02 24S layout or in the JK02 32S, and Skerry knows no other",
  };
}

const voltageOf = (view: DataView, { shift }: Layout) => view.getUint32(118 + shift, true) / 1000;

function cellsOf(view: DataView, { cells, present }: Layout): pack.Cells {
  const bits = view.getUint32(present, true);
  return listOf(cells, (i) => bits >>> i & 1 ? view.getUint16(6 + 2 * i, true) / 1000 : undefined);
}

function valuesOf(view: DataView, layout: Layout, version = 0): pack.Values {
  const { shift } = layout;
  const is32S = layout === LAYOUT_32S;
  const u8 = (at: number) => view.getUint8(at + shift);
  const u32 = (at: number) => view.getUint32(at + shift, true);
  const degrees = (at: number) => view.getInt16(at, true) === NO_SENSOR ? undefined : view.getInt16(at, true) / 10;
  const sensors = [130 + shift, 132 + shift, ...is32S && version >= 14 ? [256, 258] : []];
  return pack.defined({
    ...pack.flowValues(voltageOf(view, layout), view.getInt32(126 + shift, true) / 1000),
    soc: pack.percentage(u8(141)),
    soh: u8(158) || undefined,
    remaining_capacity: view.getInt32(142 + shift, true) / 1000,
    full_capacity: u32(146) / 1000,
    cycles: u32(150),
    ...pack.cellValues(cellsOf(view, layout)),
    ...pack.sensorValues(sensors.map(degrees)),
    mosfet_temperature: degrees(layout.mosfet),
    balancing: is.yesNo(u8(140)),
    balance_current: view.getInt16(138 + shift, true) / 1000,
    heating: is32S ? is.yesNo(view.getUint8(215)) : undefined,
    charge_stage: is32S && version >= 15 ? STAGES[view.getUint8(280)] : undefined,
    ...is.statusValues({
      conditions: is.conditionsIn(is32S ? view.getUint32(166, true) : view.getUint16(136, true), ALARMS),
      mayCharge: u8(166) !== 0,
      mayDischarge: u8(167) !== 0,
    }),
  });
}
