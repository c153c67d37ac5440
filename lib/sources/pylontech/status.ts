// The replies to "limits" and "alarms", as Pylontech's own modules give them.
import { viewOf } from "../bms/bytes.ts";
import * as is from "../bms/conditions.ts";
import type { Values } from "../bms/pack_values.ts";

export const LIMITS_LENGTH = 10;

export interface Part extends is.Status {
  values?: Values;
}

const PROTECTIONS: Record<number, is.Condition> = {
  0: is.PACK_HIGH,
  1: is.CELL_LOW,
  2: is.CHARGE_CURRENT,
  4: is.DISCHARGE_CURRENT,
  5: is.HOT_TO_DISCHARGE,
  6: is.HOT_TO_CHARGE,
  7: is.PACK_LOW,
};

export function readLimits(info: Uint8Array): Part {
  const view = viewOf(info);
  return {
    values: {
      charge_voltage_limit: view.getUint16(1) / 1000,
      discharge_voltage_limit: view.getUint16(3) / 1000,
      charge_current_limit: Math.abs(view.getInt16(5)) / 10,
      discharge_current_limit: Math.abs(view.getInt16(7)) / 10,
      wants_charge: is.yesNo(info[9] & 0x30),
    },
    mayCharge: Boolean(info[9] & 0x80),
    mayDischarge: Boolean(info[9] & 0x40),
  };
}

/** Undefined if it has another shape. */
export function readAlarms(info: Uint8Array): Part | undefined {
  const sensorsAt = 3 + info[2];
  const flowsAt = sensorsAt + 1 + info[sensorsAt];
  if (info.length !== flowsAt + 8) return undefined;
  const [charge, voltage, discharge, protections, switches, , ...failedCells] = info.subarray(flowsAt);
  const levels = (states: Iterable<number>, low: is.Condition | undefined, high: is.Condition) =>
    [...states].flatMap((state) => {
      const condition = state === 1 ? low : state === 2 ? high : undefined;
      return !state ? [] : condition ? is.warning(condition) : is.INNER_FAULT;
    });
  return {
    conditions: [
      ...is.conditionsIn(protections, PROTECTIONS),
      ...failedCells.some(Boolean) ? [is.fault("a cell has failed")] : [],
      ...levels(info.subarray(3, sensorsAt), is.CELL_LOW, is.CELL_HIGH),
      ...levels(info.subarray(sensorsAt + 1, flowsAt), is.COLD, is.HOT),
      ...levels([charge], undefined, is.CHARGE_CURRENT),
      ...levels([voltage], is.PACK_LOW, is.PACK_HIGH),
      ...levels([discharge], is.DISCHARGE_CURRENT, is.DISCHARGE_CURRENT),
    ],
    mayCharge: Boolean(switches & 2),
    mayDischarge: Boolean(switches & 4),
  };
}
