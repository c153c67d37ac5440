// Turns replies, which `fits` has passed, into quantities.
import type { Value } from "../../model/reading.ts";
import { nameCode } from "../codes.ts";
import { errorName, flagsIn, troubleValues } from "./flags.ts";
import { type Fields, numberIn } from "./replies.ts";
import { type Setting, SETTINGS } from "./settings.ts";

export type Values = Record<string, Value>;

/** The sound replies of one round, by question. */
export type Replies = Partial<Record<string, Fields>>;

/** One unit of a parallel set, as the unit on the cable tells of it. */
export interface Unit {
  serial: string;
  values: Values;
  /** Its alarms and faults, as far as the set tells of them. */
  trouble: Values;
}

const STATES: Record<string, string> = {
  P: "starting",
  S: "standby",
  L: "passthrough",
  B: "inverting",
  F: "fault",
  H: "low_power",
  D: "off",
};

/** Above this the field is a raw count of the sensor. */
const MAX_TEMPERATURE = 150;
/** For the status digits of a unit in a set, counted from the left: the flag of QPIWS that says the same. */
const UNIT_FLAGS: [digit: number, flag: number][] = [[5, 5], [4, 12]];

const tenths = (value: number): number => Math.round(10 * value) / 10 || 0;
const stateOf = (letter: string): string => Object.hasOwn(STATES, letter) ? STATES[letter] : `unknown (${letter})`;

function known(values: Record<string, Value | undefined>): Values {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined)) as Values;
}

function pick(fields: Fields, places: Record<string, number>): Values {
  return known(Object.fromEntries(Object.entries(places).map(([name, at]) => [name, numberIn(fields[at])])));
}

/** From four fields in a row, and the power two further on. */
function acValues(fields: Fields, at: number): Values {
  return pick(fields.slice(at), {
    ac_in_voltage: 0,
    ac_in_frequency: 1,
    ac_out_voltage: 2,
    ac_out_frequency: 3,
    ac_out_apparent_power: 4,
    ac_out_power: 5,
    load_percent: 6,
  });
}

function batteryValues(voltage: number, charge: number, discharge: number | undefined, soc: number): Values {
  const current = discharge === undefined ? undefined : tenths(charge - discharge);
  const power = current && Math.round(100 * voltage * current) / 100;
  return known({ voltage, current, power, soc: soc <= 100 ? soc : undefined });
}

interface SolarString {
  voltage?: number;
  current?: number;
  power?: number;
}

/** `amps` is the array's if it has a decimal point. Otherwise it is on the battery's side, at `batteryVolts`. */
function stringOf(voltage: number, amps: string, batteryVolts: number): SolarString {
  const [current, isArrays] = [numberIn(amps), amps.includes(".")];
  const power = current && tenths(current * (isArrays ? voltage : batteryVolts));
  return { voltage, current: isArrays ? current : undefined, power };
}

/** With a string that was not read there is no total. */
function arrayValues(strings: SolarString[]): Values {
  const prefix = (i: number) => strings.length > 1 ? `array_${i + 1}` : "array";
  const each = strings.flatMap((string, i) => Object.entries(string).map(([name, n]) => [`${prefix(i)}_${name}`, n]));
  const total = strings.reduce((sum, { power = NaN }) => sum + power, 0);
  return known({ ...Object.fromEntries(each), array_power: Number.isNaN(total) ? undefined : tenths(total) });
}

/** The values of the unit on the cable. Until it is known how many `strings` it has, it gives none of the array. */
export function roundValues({ QPIGS, QPIGS2, QMOD, QPIWS, QPIRI }: Replies, strings: number | undefined): Values {
  const n = QPIGS?.map(Number) ?? [];
  const first = QPIGS ? stringOf(n[13], QPIGS[12], n[14] || n[8]) : {};
  first.power = numberIn(QPIGS?.[19]) ?? first.power;
  const second = QPIGS2 ? pick(QPIGS2, { current: 0, voltage: 1, power: 2 }) : {};
  return {
    ...QPIGS && { ...batteryValues(n[8], n[9], n[15], n[10]), ...acValues(QPIGS, 0) },
    ...n[11] <= MAX_TEMPERATURE && { temperature: n[11] },
    ...strings && arrayValues([first, second].slice(0, strings)),
    ...QMOD && { state: stateOf(QMOD[0]) },
    ...QPIWS && troubleValues(flagsIn(QPIWS[0])),
    ...QPIRI && settingValues(QPIRI),
  };
}

export function settingValues(fields: Fields): Values {
  const writable = Object.entries<Setting>(SETTINGS).map(([name, { field, words }]) => {
    const raw = numberIn(fields[field]);
    return [name, words && raw !== undefined ? nameCode(raw, words) : raw];
  });
  return {
    ...pick(fields, { rated_power: 6, recharge_voltage: 8, cutoff_voltage: 9, absorption_voltage: 10 }),
    ...pick(fields, { float_voltage: 11 }),
    // Zero stands for "when the battery is full", which is no voltage.
    redischarge_voltage: numberIn(fields[22]) || null,
    ...known(Object.fromEntries(writable)),
  };
}

/** By the reply to QPIRI: whether it is set to work with others, on one phase or on several. */
export function isInSet(settings: Fields): boolean {
  return Boolean(numberIn(settings[21]));
}

/** From a reply to QPGSn. Undefined for a place in which there is no unit. */
export function unitIn(fields: Fields): Unit | undefined {
  const n = fields.map(Number);
  // A unit that works alone may say that it does not exist. One that has left a set may leave its last values behind.
  const exists = fields[0] === "1" || fields[20] === "0";
  if (!exists || !/^[A-Z]$/.test(fields[2]) || !/^\w{1,24}$/.test(fields[1])) return undefined;
  if (!n.slice(4, 15).some(Boolean)) return undefined;
  // There is no solar power here. Models with two strings give whole amperes of the array.
  const strings = fields.length < 29 ? [stringOf(n[14], fields[25], n[11])] : [[14, 25], [27, 28]].map((places) => {
    const [voltage, current] = places.map((at) => numberIn(fields[at]));
    return { voltage, current, power: voltage && current && tenths(voltage * current) };
  });
  const flags = UNIT_FLAGS.flatMap(([digit, flag]) => fields[19][digit] === "1" ? flag : []);
  return {
    serial: fields[1],
    values: {
      ...batteryValues(n[11], n[12], numberIn(fields[26]), n[13]),
      ...acValues(fields, 4),
      ...arrayValues(strings),
      state: stateOf(fields[2]),
      error_code: n[3],
      error: errorName(n[3]),
    },
    trouble: troubleValues(flags, errorName(n[3])),
  };
}

/** All that a set tells of the unit on the cable beyond what that unit says itself. */
export function errorValues({ values: { error_code, error } }: Unit): Values {
  return { error_code, error };
}
