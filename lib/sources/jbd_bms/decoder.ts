import { listOf, viewOf } from "../bms/bytes.ts";
import * as is from "../bms/conditions.ts";
import * as pack from "../bms/pack_values.ts";
import type { Decoder, Outcome } from "../bms/protocol.ts";
import { Round } from "../bms/round.ts";
import { BASIC_INFO, CELLS, isLogInAnswer } from "./frames.ts";

const PROTECTIONS: Record<number, is.Condition> = {
  0: is.FULL,
  1: is.CELL_LOW,
  2: is.PACK_HIGH,
  3: is.PACK_LOW,
  4: is.HOT_TO_CHARGE,
  5: is.COLD_TO_CHARGE,
  6: is.HOT_TO_DISCHARGE,
  7: is.COLD_TO_DISCHARGE,
  8: is.CHARGE_CURRENT,
  9: is.DISCHARGE_CURRENT,
  10: is.SHORT_CIRCUIT,
  11: is.MEASURING_CHIP,
  12: is.routine("switched off in the app", "charge", "discharge"),
};

const fitsBasicInfo = (data: Uint8Array) =>
  data.length >= 23 && data[19] <= 110 && data[21] <= 32 && data[22] <= 16 && data.length >= 23 + 2 * data[22];
const fitsCells = (data: Uint8Array) =>
  data.length > 0 && data.length <= 64 && data.length % 2 === 0 && cellsOf(data).every((volts) => volts < 6);
const cellsOf = (data: Uint8Array) => listOf(data.length / 2, (i) => viewOf(data).getUint16(2 * i) / 1000);

/** The checksum leaves the register out, so the data's shape has to agree with it. */
export function registerOf(frame: Uint8Array): number | undefined {
  const data = frame.subarray(4, -3);
  if (frame[0] !== 0xdd || frame[2] !== 0) return undefined;
  // Cell 11 of a live pack would be a count of sensors that the data has no room for, or one of 0 V.
  const isLive = fitsCells(data) && cellsOf(data).every((volts) => volts > 1);
  if (frame[1] !== CELLS && fitsBasicInfo(data) && !isLive) return BASIC_INFO;
  return frame[1] !== BASIC_INFO && fitsCells(data) ? CELLS : undefined;
}

export class JbdDecoder implements Decoder {
  #round = new Round<Uint8Array>((parts) => [judge(parts.get(`${BASIC_INFO}`), parts.get(`${CELLS}`))]);

  take(frame: Uint8Array): Outcome[] {
    if (isLogInAnswer(frame)) {
      return frame[4] === 0 ? [{ problem: "The BMS has a password set. Remove it in the maker's app" }] : [];
    }
    if (frame[2] !== 0) return [{ problem: "The BMS answers with an error" }];
    const register = registerOf(frame);
    if (!register) return [{ problem: "Its reply is not laid out as JBD's basic info or cells are" }];
    return this.#round.add(`${register}`, frame.subarray(4, -3));
  }

  flush(): Outcome[] {
    return this.#round.end();
  }
}

function judge(basic: Uint8Array | undefined, cellData: Uint8Array | undefined): Outcome {
  const cells = cellData && cellsOf(cellData).slice(0, basic?.[21] || undefined);
  if (!basic) return { values: pack.cellValues(cells!) };
  const view = viewOf(basic);
  const voltage = view.getUint16(0) / 100;
  const problem = cells && pack.mismatchOf(cells, voltage, true);
  if (problem) return { problem };
  const switches = basic[20];
  const divisor = switches & 0x80 ? 10 : 100;
  return {
    values: pack.defined({
      ...pack.flowValues(voltage, view.getInt16(2) / divisor),
      soc: pack.percentage(basic[19]),
      remaining_capacity: view.getUint16(4) / divisor,
      full_capacity: view.getUint16(6) / divisor,
      cycles: view.getUint16(8),
      ...pack.cellValues(cells ?? []),
      ...pack.sensorValues(listOf(basic[22], (i) => (view.getUint16(23 + 2 * i) - 2731) / 10)),
      ...pack.balancingValues([view.getUint16(12) | view.getUint16(14) << 16]),
      ...is.statusValues({
        conditions: is.conditionsIn(view.getUint16(16), PROTECTIONS),
        mayCharge: Boolean(switches & 1),
        mayDischarge: Boolean(switches & 2),
      }),
    }),
    warning: divisor === 10
      ? "It seems to count current and capacity in tenths, which is not certain. Compare them with the maker's app"
      : undefined,
  };
}
