import { listOf, viewOf } from "../bms/bytes.ts";
import * as is from "../bms/conditions.ts";
import * as pack from "../bms/pack_values.ts";
import type { Outcome } from "../bms/protocol.ts";

const REPLY_LENGTH = 105;

const PROTECTIONS: Record<number, is.Condition> = {
  2: is.FULL,
  5: is.CELL_LOW,
  6: is.CHARGE_CURRENT,
  7: is.DISCHARGE_CURRENT,
  8: is.HOT_TO_CHARGE,
  9: is.HOT_TO_DISCHARGE,
  10: is.COLD_TO_CHARGE,
  11: is.COLD_TO_DISCHARGE,
  14: is.SHORT_CIRCUIT,
};

export function readReply(frame: Uint8Array): Outcome {
  if (frame.length < REPLY_LENGTH) {
    return {
      problem: `Its reply has ${frame.length} bytes, and the LiTime layout that Skerry knows has ${REPLY_LENGTH}`,
    };
  }
  const view = viewOf(frame);
  const u16 = (at: number) => view.getUint16(at, true);
  const u32 = (at: number) => view.getUint32(at, true);
  const [voltage, cells] = [u32(12) / 1000, listOf(16, (i) => u16(16 + 2 * i) / 1000 || undefined)];
  const problem = voltage ? pack.mismatchOf(cells, voltage) : "It gives no voltage";
  if (problem) return { problem };
  const conditions = [
    ...is.conditionsIn(u32(76), PROTECTIONS),
    ...is.conditionsIn(u32(80), {}, "fault"),
    ...frame[68] & 0x80 ? [is.routine("switched off in the app", "discharge")] : [],
  ];
  return {
    values: pack.defined({
      ...pack.flowValues(voltage, view.getInt32(48, true) / 1000),
      soc: pack.percentage(u16(90)),
      soh: u32(92),
      remaining_capacity: u16(62) / 100,
      full_capacity: u16(64) / 100,
      cycles: u32(96),
      ...pack.cellValues(cells),
      temperature: view.getInt16(52, true),
      mosfet_temperature: view.getInt16(54, true),
      ...pack.balancingValues([u32(84)], 16),
      ...is.statusValues({
        conditions,
        mayCharge: is.allows(conditions, "charge"),
        mayDischarge: is.allows(conditions, "discharge"),
      }),
    }),
  };
}
