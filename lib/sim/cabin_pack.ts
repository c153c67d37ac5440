// The cabin's battery as its own BMS sees it: sixteen cells, of which one holds less than the others.
import type { Value } from "../model/reading.ts";
import { JbdDecoder } from "../sources/jbd_bms/decoder.ts";
import { BASIC_INFO, CELLS, read } from "../sources/jbd_bms/frames.ts";
import { CAPACITY_AH } from "./cabin.ts";
import { jbdPack, type PackState } from "./packs/jbd_pack.ts";

const CELL_COUNT = 16;
const WEAK_CELL = 11;
/** A cell is bled while it is this far above the mean, and the pack is charging. */
const BALANCES_FROM = 0.02;

/** `house` is what the shunt measures. */
export function cabinPack(house: Record<string, Value>): PackState {
  const [voltage, current, soc, temperature] = ["voltage", "current", "soc", "temperature"].map((name) =>
    Number(house[name])
  );
  // Cells part only near full and near empty.
  const end = Math.exp((soc - 100) / 6) - Math.exp(-soc / 15);
  const offsets = Array.from(
    { length: CELL_COUNT },
    (_, i) => 0.002 * Math.sin(1.7 * i) + end * (i + 1 === WEAK_CELL ? 0.07 : 0.008 * Math.sin(2.4 * i)),
  );
  const mean = offsets.reduce((sum, volts) => sum + volts) / CELL_COUNT;
  return {
    cells: offsets.map((volts) => voltage / CELL_COUNT + volts - mean),
    current,
    soc,
    temperature,
    capacity: CAPACITY_AH,
    balancing: offsets.reduce((bits, volts, i) => bits | Number(current > 0 && volts - mean > BALANCES_FROM) << i, 0),
  };
}

/** What Skerry would read from the pack. */
export function packValues(state: PackState): Record<string, Value> {
  const [pack, decoder] = [jbdPack(() => state), new JbdDecoder()];
  const outcomes = [BASIC_INFO, CELLS].flatMap((register) => decoder.take(pack.answer(read(register))!));
  return Object.assign(
    {},
    ...[...outcomes, ...decoder.flush()].map((outcome) => "values" in outcome && outcome.values),
  );
}
