// What a battery tells an inverter, in the Pylontech dialect and in SMA's and Victron's.
import { textOf, viewOf } from "../bms/bytes.ts";
import * as is from "../bms/conditions.ts";
import * as pack from "../bms/pack_values.ts";

export const [LIMITS, CHARGE, FLOW, REQUESTS] = [0x351, 0x355, 0x356, 0x35c];

export interface Message extends is.Status {
  values?: pack.Values;
  wantsCharge?: boolean;
}

/** Each gives undefined past the end of a short frame, and for the value that means "not available". */
interface Fields {
  data: Uint8Array;
  u16(at: number, divisor?: number): number | undefined;
  s16(at: number, divisor: number): number | undefined;
  u32(at: number, divisor: number): number | undefined;
}

const VOLTAGE_HIGH = { ...is.PACK_HIGH, words: "voltage high" };
const VOLTAGE_LOW = { ...is.PACK_LOW, words: "voltage low" };

const PYLONTECH_FLAGS: Record<number, is.Condition> = {
  1: VOLTAGE_HIGH,
  2: VOLTAGE_LOW,
  3: is.HOT,
  4: is.COLD,
  7: is.DISCHARGE_CURRENT,
  8: is.CHARGE_CURRENT,
  11: is.INNER_FAULT,
};

const SMA_PAIRS = [
  is.fault("general alarm"),
  VOLTAGE_HIGH,
  VOLTAGE_LOW,
  is.HOT,
  is.COLD,
  is.HOT_TO_CHARGE,
  is.COLD_TO_CHARGE,
  is.DISCHARGE_CURRENT,
  is.CHARGE_CURRENT,
  is.fault("contactor faulty"),
  is.SHORT_CIRCUIT,
  is.INNER_FAULT,
  is.CELL_SPREAD,
];

/** Of two bits, only 01 is active: 10 is clear, and 00 not reported. */
const activePairs = (bytes: Uint8Array) => SMA_PAIRS.filter((_, i) => (bytes[i >> 2] >> 2 * (i & 3) & 3) === 1);
const size = (value?: number) => value && Math.abs(value);
const celsius = (kelvin?: number) => kelvin ? kelvin - 273 : undefined;
const measured = (values: Parameters<typeof pack.defined>[0]) => ({ values: pack.defined(values) });

const READERS: Record<number, (fields: Fields) => Message> = {
  [LIMITS]: ({ u16, s16 }) =>
    measured({
      charge_voltage_limit: u16(0, 10),
      charge_current_limit: size(s16(2, 10)),
      discharge_current_limit: size(s16(4, 10)),
      discharge_voltage_limit: u16(6, 10) || undefined,
    }),
  [CHARGE]: ({ u16 }) => {
    const [whole = NaN, fine] = [u16(0), u16(4, 100)];
    return measured({
      soc: pack.percentage(fine && Math.abs(fine - whole) <= 1 ? fine : whole),
      soh: u16(2) || undefined,
    });
  },
  [FLOW]: ({ s16 }) => {
    const [voltage, current] = [s16(0, 100), s16(2, 10)];
    return measured({
      current,
      ...voltage !== undefined && pack.flowValues(voltage, current),
      temperature: s16(4, 10),
    });
  },
  0x359: ({ data }) => ({
    conditions: [
      ...is.conditionsIn(data[0] | data[1] << 8, PYLONTECH_FLAGS),
      ...is.conditionsIn(data[2] | data[3] << 8, { ...PYLONTECH_FLAGS, 11: is.INNER_LINK }).map(is.warning),
    ],
    ...measured({ modules: data[4] || undefined }),
  }),
  0x35a: ({ data }) => ({
    conditions: [...activePairs(data.subarray(0, 4)), ...activePairs(data.subarray(4)).map(is.warning)],
  }),
  [REQUESTS]: ({ data: [bits] }) => (
    { mayCharge: Boolean(bits & 0x80), mayDischarge: Boolean(bits & 0x40), wantsCharge: Boolean(bits & 0x30) }
  ),
  0x35e: ({ data }) => {
    const end = data.findIndex((byte) => byte < 32 || byte > 126);
    return measured({ maker: textOf(end < 0 ? data : data.subarray(0, end)) || undefined });
  },
  0x360: ({ data }) => ({ wantsCharge: data[0] === 0xff }),
  0x372: ({ u16 }) =>
    measured({
      modules: u16(0),
      modules_blocking_charge: u16(2),
      modules_blocking_discharge: u16(4),
      modules_offline: u16(6),
    }),
  0x373: ({ u16 }) =>
    measured({
      min_cell_voltage: u16(0, 1000) || undefined,
      max_cell_voltage: u16(2, 1000) || undefined,
      min_cell_temperature: celsius(u16(4)),
      max_cell_temperature: celsius(u16(6)),
    }),
  0x378: ({ u32 }) => measured({ charged_energy: u32(0, 10), discharged_energy: u32(4, 10) }),
  0x379: ({ u16 }) => measured({ full_capacity: u16(0) || undefined }),
};

/** Undefined for an id that says nothing of use, or that makes use in different ways. */
export function readFrame(id: number, data: Uint8Array): Message | undefined {
  if (!data.length) return undefined;
  const view = viewOf(data);
  const field = (width: number, get: (at: number) => number, none: number) => (at: number, divisor = 1) =>
    at + width > data.length || get(at) === none ? undefined : get(at) / divisor;
  return READERS[id]?.({
    data,
    u16: field(2, (at) => view.getUint16(at, true), 0xffff),
    s16: field(2, (at) => view.getInt16(at, true), -0x8000),
    u32: field(4, (at) => view.getUint32(at, true), 0xffffffff),
  });
}
