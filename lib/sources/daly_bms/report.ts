// What a Daly has said in one round, whichever protocol it was in.
import * as is from "../bms/conditions.ts";
import * as pack from "../bms/pack_values.ts";

export interface Report {
  voltage?: number;
  current?: number;
  /** 0 is idle, 1 charging and 2 discharging. */
  state?: number;
  cells?: number[];
  /** Whether the cells were asked for apart from the voltage. */
  apart: boolean;
  alarms?: ArrayLike<number>;
  mayCharge?: boolean;
  mayDischarge?: boolean;
  others: pack.Values;
}

/** The first four bytes have two bits for each: a warning, then a trip. */
const pair = (trip: is.Condition, warning = is.warning(trip)) => [warning, trip];
const { NEARLY_FULL } = is;

const ALARMS: is.Condition[][] = [
  [...pair(is.CELL_HIGH, NEARLY_FULL), ...pair(is.CELL_LOW), ...pair(is.PACK_HIGH, NEARLY_FULL), ...pair(is.PACK_LOW)],
  [is.HOT_TO_CHARGE, is.COLD_TO_CHARGE, is.HOT_TO_DISCHARGE, is.COLD_TO_DISCHARGE].flatMap((trip) => pair(trip)),
  [
    ...pair(is.CHARGE_CURRENT),
    ...pair(is.DISCHARGE_CURRENT),
    ...pair(is.routine("full", "charge"), NEARLY_FULL),
    ...pair(is.NEARLY_EMPTY),
  ],
  [...pair(is.CELL_SPREAD), ...pair(is.fault("temperatures far apart"))],
  [
    ...[is.MOSFET_HOT, is.TEMPERATURE_SENSOR].flatMap((both) => [both, both]),
    ...[is.CHARGE_SWITCH, is.DISCHARGE_SWITCH, is.CHARGE_SWITCH, is.DISCHARGE_SWITCH],
  ],
  [
    is.MEASURING_CHIP,
    is.fault("cell lead loose"),
    is.TEMPERATURE_SENSOR,
    is.fault("memory faulty"),
    is.warning("clock faulty"),
    is.fault("precharge failed"),
    is.warning("link to other equipment lost"),
    is.INNER_LINK,
  ],
  [is.CURRENT_SENSOR, is.fault("voltage sensor faulty"), is.SHORT_CIRCUIT, {
    ...is.CELL_HIGH,
    words: "voltage too low to charge",
  }],
];

export function valuesOf(report: Report): pack.Values {
  const { voltage, current, cells = [], alarms, others } = report;
  return {
    ...voltage !== undefined && pack.flowValues(voltage, current),
    ...others,
    ...pack.cellValues(cells),
    ...is.statusValues({
      ...report,
      conditions: alarms && ALARMS.flatMap((table, i) => is.conditionsIn(alarms[i], table, `flag in byte ${i}, bit`)),
    }),
  };
}
