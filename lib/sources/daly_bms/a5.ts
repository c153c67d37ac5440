import { listOf, viewOf } from "../bms/bytes.ts";
import * as pack from "../bms/pack_values.ts";
import type { Report } from "./report.ts";

export const [TOTALS, EXTREME_CELLS, EXTREME_SENSORS, SWITCHES, COUNTS, CELLS, SENSORS, BALANCING, ALARMS] = listOf(
  9,
  (i) => 0x90 + i,
);

export interface Counts {
  cells: number;
  sensors: number;
}

/** Cells and sensors take several frames, each with its number. */
export function partName(frame: Uint8Array): string {
  return [CELLS, SENSORS].includes(frame[2]) ? `${frame[2]} ${frame[4]}` : `${frame[2]}`;
}

export const countsIn = (frame: Uint8Array): Counts => ({ cells: frame[4], sensors: frame[5] });

/** `counts` may be from an earlier round. */
export function readA5(frames: Map<string, Uint8Array>, counts?: Counts): Report {
  const read = <T>(command: number, reader: (data: DataView) => T) => {
    const frame = frames.get(`${command}`);
    return frame && reader(viewOf(frame.subarray(4, 12)));
  };
  const millivolts = joined(
    frames,
    CELLS,
    counts?.cells,
    (data) => listOf(3, (i) => data[2 * i] << 8 | data[2 * i + 1]),
  );
  const sensors = joined(frames, SENSORS, counts?.sensors, (data) => [...data]);
  const voltage = read(TOTALS, (data) => data.getUint16(0) / 10);
  const slots = millivolts?.map((raw) => raw / 1000);
  // With no count, the voltage shows where the cells end and the leftovers begin.
  const last = counts || !voltage
    ? -1
    : slots?.findIndex((_, i) => !pack.mismatchOf(slots.slice(0, i + 1), voltage, true));
  return {
    apart: true,
    voltage,
    ...read(TOTALS, (data) => ({ current: (30000 - data.getUint16(4)) / 10 })),
    ...read(SWITCHES, (data) => (
      { state: data.getUint8(0), mayCharge: data.getUint8(1) !== 0, mayDischarge: data.getUint8(2) !== 0 }
    )),
    cells: slots && last! >= 0 ? slots.slice(0, last! + 1) : slots,
    alarms: frames.get(`${ALARMS}`)?.subarray(4, 11),
    others: pack.defined({
      soc: read(TOTALS, (data) => pack.percentage(data.getUint16(6) / 10)),
      remaining_capacity: read(SWITCHES, (data) => data.getUint32(4) / 1000),
      cycles: read(COUNTS, (data) => data.getUint16(5)),
      ...read(EXTREME_CELLS, (data) => (
        { min_cell_voltage: data.getUint16(3) / 1000, max_cell_voltage: data.getUint16(0) / 1000 }
      )),
      ...counts?.sensors !== 0 && read(EXTREME_SENSORS, (data) => (
        { min_cell_temperature: data.getUint8(2) - 40, max_cell_temperature: data.getUint8(0) - 40 }
      )),
      ...pack.sensorValues(sensors?.map((raw) => raw - 40) ?? []),
      // Past the last cell there may be leftovers.
      ...counts && counts.cells > 0 &&
        read(BALANCING, (data) => pack.balancingValues([0, 4].map((at) => data.getUint32(at, true)), counts.cells)),
    }),
  };
}

/** The slots of a command's frames in order. Undefined if one that is needed was lost. */
function joined(
  frames: Map<string, Uint8Array>,
  command: number,
  count: number | undefined,
  slotsOf: (data: Uint8Array) => number[],
): number[] | undefined {
  const slots: number[] = [];
  // Some firmware numbers its frames from 0.
  for (let number = frames.has(`${command} 0`) ? 0 : 1; frames.has(`${command} ${number}`); number++) {
    slots.push(...slotsOf(frames.get(`${command} ${number}`)!.subarray(5, 12)));
  }
  const used = count ?? (slots.includes(0) ? slots.indexOf(0) : slots.length);
  return used > 0 && used <= Math.min(slots.length, 48) ? slots.slice(0, used) : undefined;
}
