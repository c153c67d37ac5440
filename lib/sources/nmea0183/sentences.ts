// What each type of sentence says. One with too few fields reads as if the rest were empty.
import { KNOT } from "../../util/geo.ts";
import {
  bearing,
  coordinate,
  fromFahrenheit,
  fromFeet,
  fromKnots,
  type Maybe,
  relative,
  scaled,
} from "../marine/measures.ts";
import type { Values } from "../marine/message.ts";
import { numberIn } from "./sentence.ts";

type Fields = string[];

const SPEEDS: Record<string, number> = { N: KNOT, M: 1, K: 1 / 3.6, S: 0.44704 };
const fromKmh = scaled(SPEEDS.K, 4);
const NO_FIX = { latitude: null, longitude: null };

/** A number and its side, such as `0.7,E`. Only zero may be without one. */
function sided(f: Fields, at: number, [positive, negative]: string): Maybe {
  const [amount, side] = [numberIn(f[at]), f[at + 1]];
  return !amount || side === positive ? amount : side === negative ? -amount : null;
}

function degreesIn(f: Fields, at: number, sides: string): Maybe {
  const packed = sided(f, at, sides);
  if (packed === null || Math.abs(packed) % 100 >= 60) return null;
  return coordinate(Math.trunc(packed / 100) + packed % 100 / 60);
}

function position(f: Fields, at: number, valid = false): Values {
  return valid ? { latitude: degreesIn(f, at, "NS"), longitude: degreesIn(f, at + 2, "EW") } : NO_FIX;
}

/** Modes N, E and M are no fix, a dead reckoning and a typed position. None shows a boat that drags. */
const isFix = (mode = "") => !/^[NEM]+$/.test(mode);

function angle(field: string): Maybe {
  const degrees = numberIn(field);
  return degrees !== null && degrees >= -180 && degrees <= 360 ? bearing(degrees) : null;
}

const speed = (knots: string, kmh: string) => fromKnots(numberIn(knots)) ?? fromKmh(numberIn(kmh));
const depth = (f: Fields) => numberIn(f[2]) ?? fromFeet(numberIn(f[0])) ?? scaled(1.8288, 2)(numberIn(f[4]));
const ifValid = (valid: boolean, values: Values) =>
  valid ? values : Object.fromEntries(Object.keys(values).map((quantity) => [quantity, null]));

const sidedWind = (kind: string) => (f: Fields) => ({
  [`wind_angle_${kind}`]: relative(sided(f, 0, "RL")),
  [`wind_speed_${kind}`]: speed(f[2], f[6]) ?? numberIn(f[4]),
});

const celsius = (f: Fields) => f[1] === "F" ? fromFahrenheit(numberIn(f[0])) : numberIn(f[0]);

/** What each type of sentence says of its talker's fix. An empty field says nothing. */
export const FIX_STATUS: Record<string, (fields: Fields, talker?: string) => boolean | undefined> = {
  RMC: (f) => f[1] ? f[1] === "A" && isFix(f[11]) : undefined,
  GGA: (f) => f[5] ? /^[1-589]$/.test(f[5]) : undefined,
  GNS: (f) => f[5] ? isFix(f[5]) : undefined,
  // GN sends one for each system of satellites, and may have its fix from another.
  GSA: (f, talker) => f[1] && talker !== "GN" ? f[1] !== "1" : undefined,
  // Instruments that only pass a position on call it valid, so its "A" proves nothing.
  GLL: (f) => f[5] === "V" || !isFix(f[6]) ? false : undefined,
};

export const SENTENCES: Record<string, (fields: Fields) => Values> = {
  RMC: (f) =>
    ifValid(FIX_STATUS.RMC(f) ?? false, {
      ...position(f, 2, true),
      speed_over_ground: fromKnots(numberIn(f[6])),
      course_over_ground: angle(f[7]),
      variation: sided(f, 9, "EW"),
    }),
  GGA: (f) => ({ ...position(f, 1, FIX_STATUS.GGA(f)), satellites: numberIn(f[6]), hdop: numberIn(f[7]) }),
  GNS: (f) => ({ ...position(f, 1, FIX_STATUS.GNS(f)), satellites: numberIn(f[6]), hdop: numberIn(f[7]) }),
  GLL: (f) => position(f, 0, FIX_STATUS.GLL(f) ?? true),
  VTG: (f) =>
    ifValid(isFix(f[8]), {
      course_over_ground: angle(f[0]),
      course_magnetic: angle(f[2]),
      speed_over_ground: speed(f[4], f[6]),
    }),
  VHW: (f) => ({ heading: angle(f[0]), heading_magnetic: angle(f[2]), speed_through_water: speed(f[4], f[6]) }),
  HDG: (f) => {
    const sensor = angle(f[0]);
    const heading_magnetic = sensor === null ? null : bearing(sensor + (sided(f, 1, "EW") ?? 0));
    return { heading_magnetic, variation: sided(f, 3, "EW") };
  },
  HDM: (f) => ({ heading_magnetic: angle(f[0]) }),
  HDT: (f) => ({ heading: angle(f[0]) }),
  DBT: (f) => ({ depth: depth(f) }),
  DBK: (f) => ({ depth_below_keel: depth(f) }),
  DBS: (f) => ({ depth_below_surface: depth(f) }),
  DPT: (f) => ({ depth: numberIn(f[0]), depth_offset: numberIn(f[1]) }),
  MWV: (f) => {
    const kind = f[1] === "T" ? "true" : "apparent";
    return ifValid(f[4] !== "V" && /^[RT]$/.test(f[1]), {
      [`wind_angle_${kind}`]: relative(angle(f[0])),
      [`wind_speed_${kind}`]: /^[NMKS]$/.test(f[3]) ? scaled(SPEEDS[f[3]], 4)(numberIn(f[2])) : null,
    });
  },
  VWR: sidedWind("apparent"),
  VWT: sidedWind("true"),
  MWD: (f) => ({ wind_direction_true: angle(f[0]), wind_speed_true: fromKnots(numberIn(f[4])) ?? numberIn(f[6]) }),
  MTW: (f) => ({ water_temperature: celsius(f) }),
  MTA: (f) => ({ air_temperature: celsius(f) }),
  MDA: (f) => ({
    pressure: scaled(1000, 1)(numberIn(f[2])),
    air_temperature: numberIn(f[4]),
    water_temperature: numberIn(f[6]),
    humidity: numberIn(f[8]),
  }),
  RSA: (f) => ({ rudder: f[1] === "V" ? null : numberIn(f[0]) }),
  VLW: (f) => ifValid(f[1] === "N", { log: numberIn(f[0]), trip: numberIn(f[2]) }),
};
