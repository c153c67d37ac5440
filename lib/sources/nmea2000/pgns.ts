// What each PGN says.
import { RADIAN } from "../../util/geo.ts";
import { nameBits, nameCode } from "../codes.ts";
import { bearing, type Maybe, relative, scaled } from "../marine/measures.ts";
import type { Observation, Part, Values } from "../marine/message.ts";
import { FLUIDS } from "../victron/words.ts";

/** A message's little-endian fields, by byte offset and size. Older devices send shorter messages. */
export class Fields {
  constructor(readonly bytes: Uint8Array) {}

  /** The highest three values are "not available", an error, and reserved. */
  unsigned(at: number, size: number): Maybe {
    const value = this.#raw(at, size);
    return value === undefined || value >= 2n ** BigInt(8 * size) - 3n ? null : Number(value);
  }

  signed(at: number, size: number): Maybe {
    const raw = this.#raw(at, size);
    const value = raw === undefined ? undefined : BigInt.asIntN(8 * size, raw);
    return value === undefined || value >= 2n ** BigInt(8 * size - 1) - 3n ? null : Number(value);
  }

  #raw(at: number, size: number): bigint | undefined {
    if (at + size > this.bytes.length) return undefined;
    return this.bytes.subarray(at, at + size).reduceRight((value, byte) => value << 8n | BigInt(byte), 0n);
  }
}

/** What is known of one sender: the part that each of its DC instances is. */
export type DcParts = Map<number, Part>;

interface Pgn {
  fast?: boolean;
  /** A shorter message does not even say what it is about. */
  least: number;
  read(fields: Fields, dc: DcParts): Observation[];
  /** What it says of the sender's satellite fix. */
  hasFix?(fields: Fields): boolean | undefined;
}

const [tenths, hundredths] = [scaled(0.1, 1), scaled(0.01, 2)];
const degrees = scaled(1e-4 * RADIAN, 2);
const kelvin = scaled(0.01, 2, -273.15);
const miles = scaled(1 / 1852, 2);
const percent = scaled(0.004, 3);

const DC_TYPES = [["battery", "battery"], ["alternator", "dc_source"], ["converter", "charger"], ["solar", "charger"], [
  "wind",
  "dc_source",
]] as const;
const CHARGER_STATES = ["off", "bulk", "absorption", "overcharge", "equalize", "float", "no_float", "constant"]
  .concat("disabled", "fault");
const PLACES = ["sea", "outside", "inside", "engine_room", "cabin", "live_well", "bait_well", "fridge", "heating"]
  .concat("dew_point", "wind_chill", "true_wind_chill", "heat_index", "freezer", "exhaust", "shaft_seal");
const ENGINE_TROUBLES = [
  ...["check engine", "over temperature", "low oil pressure", "low oil level", "low fuel pressure", "low voltage"],
  ...["low coolant level", "water flow", "water in fuel", "not charging", "preheat", "high boost pressure"],
  ...["over speed", "exhaust recirculation", "throttle sensor", "emergency stop"],
];
const PREHEAT = 1 << 10;

function vessel(least: number, read: (fields: Fields) => Values | undefined, fast?: boolean): Pgn {
  return { least, fast, read: (fields) => [read(fields)].flatMap((values) => values ? [{ values }] : []) };
}

function temperature(instance: number, place: number, value: Maybe): Observation {
  // Further sensors of the sea or the air are parts, or they would pass for the first.
  if (place < 2 && !instance) return { values: { [place ? "air_temperature" : "water_temperature"]: value } };
  return {
    part: { name: `temperature_${PLACES[place] ?? place}_${instance}`, kind: "sensor" },
    values: { temperature: value },
  };
}

function temperaturePgn(read: (fields: Fields) => Maybe): Pgn {
  return { least: 5, read: (f) => [temperature(f.bytes[1], f.bytes[2], read(f))] };
}

/** Methods 0, 6, 7 and 14 are no fix, a dead reckoning, a typed position and an error. 15 says nothing. */
function hasFix(f: Fields): boolean | undefined {
  const method = f.bytes.length > 31 ? f.bytes[31] >> 4 : 15;
  if ([0, 6, 7, 14].includes(method) || f.signed(7, 8) === null) return false;
  return method === 15 ? undefined : true;
}

const engine = (instance: number): Part => ({ name: `engine_${instance}`, kind: "other" });

export const PGNS: Record<number, Pgn> = {
  127245: vessel(6, (f) => f.bytes[0] && f.bytes[0] < 252 ? undefined : { rudder: degrees(f.signed(4, 2)) }),
  127250: vessel(8, (f): Values => {
    const [sensor, reference] = [degrees(f.unsigned(1, 2)), f.bytes[7] & 3];
    const variation = degrees(f.signed(5, 2));
    if (reference === 0) return { heading: bearing(sensor), variation };
    const isKnown = sensor !== null && reference === 1;
    return { heading_magnetic: isKnown ? bearing(sensor + (degrees(f.signed(3, 2)) ?? 0)) : null, variation };
  }),
  127257: vessel(7, (f) => ({ pitch: degrees(f.signed(3, 2)), heel: degrees(f.signed(5, 2)) })),
  127258: vessel(6, (f) => ({ variation: degrees(f.signed(4, 2)) })),
  127488: {
    least: 3,
    read: (f) => [{ part: engine(f.bytes[0]), values: { engine_speed: scaled(0.25, 2)(f.unsigned(1, 2)) } }],
  },
  127489: {
    fast: true,
    least: 9,
    read(f) {
      const troubles = f.unsigned(20, 2);
      const values = {
        oil_pressure: f.unsigned(1, 2),
        oil_temperature: scaled(0.1, 2, -273.15)(f.unsigned(3, 2)),
        coolant_temperature: kelvin(f.unsigned(5, 2)),
        alternator_voltage: hundredths(f.signed(7, 2)),
        fuel_rate: tenths(f.signed(9, 2)),
        run_time: f.unsigned(11, 4),
        engine_load: f.signed(24, 1),
        // Not called an alarm: an engine at rest with its key on has no oil pressure.
        warnings: troubles === null ? null : nameBits(troubles & ~PREHEAT, ENGINE_TROUBLES),
      };
      return [{ part: engine(f.bytes[0]), values }];
    },
  },
  127505: {
    least: 3,
    read(f) {
      const fluid = f.bytes[0] >> 4 < 7 ? FLUIDS[f.bytes[0] >> 4] : "other";
      const values = { level: percent(f.signed(1, 2)), capacity: tenths(f.unsigned(3, 4)), fluid };
      return [{ part: { name: `tank_${fluid}_${f.bytes[0] & 15}`, kind: "tank" }, values }];
    },
  },
  127506: {
    fast: true,
    least: 4,
    read(f, dc) {
      const [type, kind] = DC_TYPES[f.bytes[2]] ?? DC_TYPES[0];
      const part = dc.set(f.bytes[1], { name: `${type}_${f.bytes[1]}`, kind }).get(f.bytes[1]);
      const values = {
        soc: f.unsigned(3, 1),
        soh: f.unsigned(4, 1) || null,
        time_to_go: scaled(60, 0)(f.unsigned(5, 2)),
        remaining: f.unsigned(9, 2),
      };
      return kind === "battery" ? [{ part, values }] : [];
    },
  },
  127507: {
    fast: true,
    least: 3,
    read: ({ bytes: [instance, , codes] }) => [{
      part: { name: `charger_${instance}`, kind: "charger" },
      values: { state: (codes & 15) > 13 ? null : nameCode(codes & 15, CHARGER_STATES) },
    }],
  },
  127508: {
    least: 3,
    read: (f, dc) => [{
      // Solar chargers and alternators send this too. Only their 127506 says what they are.
      part: dc.get(f.bytes[0]) ?? { name: `battery_${f.bytes[0]}`, kind: "battery", guessed: true },
      values: {
        voltage: hundredths(f.signed(1, 2)),
        current: tenths(f.signed(3, 2)),
        temperature: kelvin(f.unsigned(5, 2)),
      },
    }],
  },
  127751: {
    least: 4,
    read: (f) => [{
      part: { name: `dc_${f.bytes[1]}`, kind: "other" },
      values: { voltage: tenths(f.unsigned(2, 2)), current: hundredths(f.signed(4, 3)) },
    }],
  },
  128259: vessel(3, (f) => ({ speed_through_water: hundredths(f.unsigned(1, 2)) })),
  128267: vessel(5, (f) => ({ depth: hundredths(f.unsigned(1, 4)), depth_offset: scaled(0.001, 3)(f.signed(5, 2)) })),
  128275: vessel(10, (f) => ({ log: miles(f.unsigned(6, 4)), trip: miles(f.unsigned(10, 4)) }), true),
  129025: vessel(8, (f) => ({ latitude: scaled(1e-7, 7)(f.signed(0, 4)), longitude: scaled(1e-7, 7)(f.signed(4, 4)) })),
  129026: vessel(6, (f) => ({
    [(f.bytes[1] & 3) === 1 ? "course_magnetic" : "course_over_ground"]: bearing(degrees(f.unsigned(2, 2))),
    speed_over_ground: hundredths(f.unsigned(4, 2)),
  })),
  129029: {
    ...vessel(23, (f) => {
      const [latitude, longitude] = [7, 15].map((at) => hasFix(f) === false ? null : scaled(1e-16, 7)(f.signed(at, 8)));
      return { latitude, longitude, satellites: f.unsigned(33, 1), hdop: hundredths(f.signed(34, 2)) };
    }, true),
    hasFix,
  },
  130306: vessel(6, (f): Values | undefined => {
    const [speed, angle, reference] = [hundredths(f.unsigned(1, 2)), degrees(f.unsigned(3, 2)), f.bytes[5] & 7];
    if (reference === 0) return { wind_speed_ground: speed, wind_direction_ground: bearing(angle) };
    if (reference === 2) return { wind_speed_apparent: speed, wind_angle_apparent: relative(angle) };
    if (reference === 3 || reference === 4) return { wind_speed_true: speed, wind_angle_true: relative(angle) };
  }),
  130310: vessel(3, (f) => ({
    water_temperature: kelvin(f.unsigned(1, 2)),
    air_temperature: kelvin(f.unsigned(3, 2)),
    pressure: f.unsigned(5, 2),
  })),
  130311: {
    least: 4,
    read: (f) => [
      ...(f.bytes[1] & 63) < 63 ? [temperature(0, f.bytes[1] & 63, kelvin(f.unsigned(2, 2)))] : [],
      { values: { pressure: f.unsigned(6, 2) } },
    ],
  },
  130312: temperaturePgn((f) => kelvin(f.unsigned(3, 2))),
  130314: vessel(7, (f) => f.bytes[2] ? undefined : { pressure: scaled(0.001, 1)(f.signed(3, 4)) }),
  130316: temperaturePgn((f) => scaled(0.001, 3, -273.15)(f.unsigned(3, 3))),
};
