// Makes readings of what decoders give: drops the impossible, and adds what follows from the rest.
import { roundTo } from "../../util/decimal.ts";
import { asPosition } from "../../util/geo.ts";
import { shortHash } from "../../util/hash.ts";
import { bearing } from "./measures.ts";
import type { Observation, Values } from "./message.ts";

const RANGES: [quantities: RegExp, min: number, max: number][] = [
  [/^water_temperature$/, -5, 60],
  [/temperature$/, -90, 1200],
  [/^depth(_below_\w+)?$/, -30, 12_000],
  [/^(speed_|wind_speed)/, 0, 150],
  [/^(level|soc|soh|humidity)$/, 0, 110],
  // Some engines send −1 for what they do not measure.
  [/^(engine_load|fuel_rate)$/, 0, 5000],
  // And for a time or an amount that is not known.
  [/^(time_to_go|run_time|remaining|volume|energy_today|log|trip|satellites|hdop)$/, 0, 1e12],
  [/^pressure$/, 500, 1200],
  // A sender that was never told the tank's size.
  [/^capacity$/, 0.1, 1e7],
];
/** A monitor without a probe sends such as 0 K or 401 K. */
const BATTERY_TEMPERATURES = [-60, 100];

export class Refiner {
  /** `variation` holds until the instruments send one. */
  constructor(private variation?: number) {}

  refine({ part, values: given, rank = 0 }: Observation): Observation {
    const values = { ...given };
    for (const [quantity, value] of Object.entries(values)) {
      const [min, max] = part?.kind === "battery" && quantity === "temperature"
        ? BATTERY_TEMPERATURES
        : RANGES.find(([quantities]) => quantities.test(quantity))?.slice(1) as number[] ?? [-1e12, 1e12];
      if (typeof value === "number" && !(value >= min && value <= max)) values[quantity] = null;
    }
    if (part) return { part: { ...part, name: fitted(part.name) }, values: withProducts(values), rank };

    if ("latitude" in values && !asPosition(values.latitude, values.longitude)) {
      values.latitude = values.longitude = null;
    }
    // A compass that was never told the variation sends 0, which must not displace a real one.
    if (values.variation === 0 && this.variation) values.variation = null;
    if (typeof values.variation === "number") this.variation = values.variation;
    const { course_magnetic, ...rest } = values;
    const heading = this.#fromNorth(values.heading, values.heading_magnetic);
    const course = this.#fromNorth(values.course_over_ground, course_magnetic);
    if (heading) [rest.heading, rest.heading_reference] = heading;
    if (course) [rest.course_over_ground, rest.course_reference] = course;
    return { values: rest, rank: rank - Number(heading?.[1] === "magnetic") };
  }

  /** An angle and its reference: true wherever that can be known. */
  #fromNorth(fromTrue: unknown, fromMagnetic: unknown): [number | null, string | null] | undefined {
    if (typeof fromTrue === "number") return [fromTrue, "true"];
    if (typeof fromMagnetic !== "number") return fromTrue === null || fromMagnetic === null ? [null, null] : undefined;
    return this.variation === undefined ? [fromMagnetic, "magnetic"] : [bearing(fromMagnetic + this.variation), "true"];
  }
}

/** Leaves room in a device's id for its source's, and keeps long names apart. */
function fitted(name: string): string {
  return name.length > 29 ? `${name.slice(0, 21)}_${shortHash(name)}` : name;
}

/** Adds `power` and `volume`, where their factors are there and they are not. */
export function withProducts(values: Values): Values {
  const product = (name: string, a: string, b: string, factor: number) => {
    const [x, y] = [values[a], values[b]];
    if (name in values || x === undefined || y === undefined) return undefined;
    return { [name]: typeof x === "number" && typeof y === "number" ? roundTo(x * y * factor, 1) : null };
  };
  return { ...values, ...product("power", "voltage", "current", 1), ...product("volume", "level", "capacity", 0.01) };
}
