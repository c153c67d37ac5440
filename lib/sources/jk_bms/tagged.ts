// The replies that begin 4E 57. Only a field's tag tells its width, so they are walked up to the first unknown one.
import { sumOf, viewOf } from "../bms/bytes.ts";
import * as is from "../bms/conditions.ts";
import * as pack from "../bms/pack_values.ts";
import type { Outcome } from "../bms/protocol.ts";

const [FIRST_FIELD, TRAILER] = [11, 9];
const CELLS = 0x79;
/** The password, and the texts that an owner may have put it in. */
const PRIVATE = [0xb2, 0xb4, 0xba];

const WIDTHS = new Map<number, number>([
  ...Array.from({ length: 0xb0 - 0x8e + 1 }, (_, i): [number, number] => [0x8e + i, 2]),
  ...Object.entries({
    1: [0x85, 0x86, 0x9d, 0xa9, 0xab, 0xac, 0xae, 0xaf, 0xb1, 0xb3, 0xb8, 0xc0],
    2: [0x80, 0x81, 0x82, 0x83, 0x84, 0x87, 0x8a, 0x8b, 0x8c],
    4: [0x89, 0xaa, 0xb5, 0xb6, 0xb9],
    8: [0xb4],
    10: [0xb2],
    15: [0xb7],
    24: [0xba],
  }).flatMap(([width, tags]) => tags.map((tag): [number, number] => [tag, Number(width)])),
]);

const ALARMS: Record<number, is.Condition> = {
  0: is.warning(is.NEARLY_EMPTY),
  1: is.MOSFET_HOT,
  2: is.PACK_HIGH,
  3: is.PACK_LOW,
  4: is.HOT,
  5: is.CHARGE_CURRENT,
  6: is.DISCHARGE_CURRENT,
  7: is.warning(is.CELL_SPREAD),
  8: is.fault("battery box too hot"),
  9: is.COLD,
  10: is.FULL,
  11: is.CELL_LOW,
  12: is.MEASURING_CHIP,
  13: is.MEASURING_CHIP,
};

/** The fields are views of the frame. `unread` is what follows an unknown tag. */
function walk(frame: Uint8Array): { fields: Map<number, Uint8Array>; unread: Uint8Array } {
  const fields = new Map<number, Uint8Array>();
  const end = frame.length - TRAILER;
  let at = FIRST_FIELD;
  while (at < end) {
    const width = frame[at] === CELLS ? 1 + frame[at + 1] : WIDTHS.get(frame[at]);
    if (!width || at + 1 + width > end || fields.has(frame[at])) break;
    fields.set(frame[at], frame.subarray(at + 1, at += 1 + width));
  }
  return { fields, unread: frame.subarray(at + 1, end) };
}

export function maskTagged(frame: Uint8Array): Uint8Array {
  const masked = frame.slice();
  const { fields, unread } = walk(masked);
  for (const secret of [unread, ...PRIVATE.map((tag) => fields.get(tag))]) secret?.fill(0);
  viewOf(masked).setUint16(masked.length - 2, sumOf(masked.subarray(0, -4)));
  return masked;
}

export function readTagged(frame: Uint8Array): Outcome {
  const { fields, unread } = walk(frame);
  const number = (tag: number) => fields.get(tag)?.reduce((value, byte) => value * 256 + byte, 0);
  const scaled = (tag: number, scale: (raw: number) => number | undefined) =>
    fields.has(tag) ? scale(number(tag)!) : undefined;
  const degrees = (tag: number) => scaled(tag, (raw) => raw > 100 ? 100 - raw : raw);

  const [list, voltage] = [fields.get(CELLS), scaled(0x83, (raw) => raw / 100)];
  if (!list || voltage === undefined) return { problem: "Its 4E57 reply lacks the cells or the voltage" };
  const cells: pack.Cells = [];
  for (let at = 1; at + 3 <= list.length; at += 3) {
    if (list[at] >= 1 && list[at] <= 32) cells[list[at] - 1] = (list[at + 1] << 8 | list[at + 2]) / 1000;
  }
  const problem = pack.mismatchOf(cells, voltage);
  if (problem) return { problem };

  // The version says how to read the current, and comes last.
  const version = number(0xc0) ?? (unread.length ? undefined : 0);
  const current = scaled(0x84, (raw) => {
    if (version === undefined) return undefined;
    return (version === 0 ? 10000 - raw : raw & 0x8000 ? raw & 0x7fff : -raw) / 100;
  });
  const [alarms, switches] = [number(0x8b), number(0x8c)];
  return {
    values: pack.defined({
      ...pack.flowValues(voltage, current),
      soc: scaled(0x85, pack.percentage),
      full_capacity: number(0xaa),
      cycles: number(0x87),
      ...pack.cellValues([...cells]),
      ...pack.sensorValues([0x81, 0x82].slice(0, number(0x86)).map(degrees)),
      mosfet_temperature: degrees(0x80),
      balancing: switches === undefined ? undefined : is.yesNo(switches & 4),
      ...is.statusValues({
        conditions: alarms === undefined ? undefined : is.conditionsIn(alarms, ALARMS),
        ...switches !== undefined && { mayCharge: Boolean(switches & 1), mayDischarge: Boolean(switches & 2) },
      }),
    }),
    warning: version === undefined
      ? "Its reply has a field that Skerry does not know, so the current cannot be read"
      : version === 0
      ? "It uses an old form of the current, whose sign is not certain. Compare it with the maker's app"
      : undefined,
  };
}
