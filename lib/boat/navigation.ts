// What follows from a boat's instruments. Leeway is not known, so it counts as current.
import { splitMetric } from "../model/reading.ts";
import type { Instruments } from "../model/vessel.ts";
import { roundTo } from "../util/decimal.ts";
import { asBearing, asRelative, bearingOf, lengthOf, minus, type Vector, vectorOf } from "../util/geo.ts";
import type { BoatConfig } from "./config.ts";

/** Below this a GPS gives no course, and a direction means nothing. In m/s. */
const STILL = 0.1;

const speedOf = (vector?: Vector) => vector ? roundTo(lengthOf(vector), 2) : null;
const directionOf = (vector?: Vector, turn = 0) =>
  vector && lengthOf(vector) >= STILL ? roundTo(asBearing(bearingOf(vector) + turn), 1) % 360 : null;
const difference = (a?: Vector, b?: Vector) => a && b && minus(a, b);
const vectorIf = (length?: number, bearing?: number) =>
  length === undefined || bearing === undefined ? undefined : vectorOf(length, bearing);

/** By metric. One is there if the boat has the instruments for it, and null while any of them is silent. */
export function navigationOf(instruments: Instruments, boat: BoatConfig): Record<string, number | null> {
  const results: Record<string, number | null> = {};
  /** On the device of the first input. */
  const add = (inputs: string[], values: Record<string, number | null>) => {
    const metrics = inputs.map((quantity) => instruments.metricOf(quantity));
    if (metrics.includes(undefined)) return;
    for (const [quantity, value] of Object.entries(values)) {
      results[`${splitMetric(metrics[0]!)[0]}.${quantity}`] = value;
    }
  };
  const [windSpeed, windAngle, log, speed, depth, offset] = [
    "wind_speed_apparent",
    "wind_angle_apparent",
    "speed_through_water",
    "speed_over_ground",
    "depth",
    "depth_offset",
  ].map((quantity) => instruments.number(quantity));
  const heading = instruments.trueBearing("heading");
  const overGround = vectorIf(speed, instruments.trueBearing("course_over_ground") ?? (speed! < STILL ? 0 : undefined));

  // Each wind points to where it comes from, so the boat's own speed is a wind from ahead.
  const trueWind = difference(vectorIf(windSpeed, windAngle), vectorIf(log, 0));
  const angle = directionOf(trueWind);
  const wind = ["wind_speed_apparent", "wind_angle_apparent"];
  add([...wind, "speed_through_water"], {
    wind_speed_true: speedOf(trueWind),
    wind_angle_true: angle && roundTo(asRelative(angle), 1),
  });
  add([...wind, "speed_through_water", "heading"], {
    wind_direction_true: heading === undefined ? null : directionOf(trueWind, heading),
  });
  const groundWind = difference(
    heading === undefined || windAngle === undefined ? undefined : vectorIf(windSpeed, heading + windAngle),
    overGround,
  );
  add([...wind, "speed_over_ground", "heading"], {
    wind_speed_ground: speedOf(groundWind),
    wind_direction_ground: directionOf(groundWind),
  });
  const current = difference(overGround, vectorIf(log, heading));
  add(["speed_through_water", "speed_over_ground", "heading"], { set: directionOf(current), drift: speedOf(current) });

  // A sounder's own offset is up to the waterline if positive, and down to the keel if negative.
  const { draft } = boat;
  const toSurface = boat.transducer_depth ??
    (offset! > 0 ? offset : offset! < 0 && draft ? draft + offset! : undefined);
  const toKeel = draft !== undefined && toSurface !== undefined ? toSurface - draft : offset! < 0 ? offset : undefined;
  for (const [quantity, more] of [["depth_below_surface", toSurface], ["depth_below_keel", toKeel]] as const) {
    if (more !== undefined) add(["depth"], { [quantity]: depth === undefined ? null : roundTo(depth + more, 2) });
  }
  return results;
}
