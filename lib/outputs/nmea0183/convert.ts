// Writes a site's live values as NMEA 0183.
import { partOf } from "../../model/roles.ts";
import type { SiteState } from "../../model/state.ts";
import { Instruments } from "../../model/vessel.ts";
import { formatSentence } from "../../sources/nmea0183/sentence.ts";
import { asBearing, KNOT } from "../../util/geo.ts";

/** `metric` is the one that the sentence is chiefly for. */
export interface Converted {
  metric: string;
  sentence: string;
}

type Field = string | number | undefined;

const fixed = (value: number | undefined, decimals: number, factor = 1) =>
  value === undefined ? undefined : Number((value * factor).toFixed(decimals)).toFixed(decimals);
const angle = (degrees?: number) =>
  degrees === undefined ? undefined : fixed(Math.round(asBearing(degrees) * 10) % 3600 / 10, 1);
const knots = (speed?: number) => fixed(speed, 2, 1 / KNOT);
const sided = (value: number | undefined, [positive, negative]: string) =>
  value === undefined ? ["", ""] : [fixed(Math.abs(value), 1), value < 0 ? negative : positive];

function coordinate(degrees: number, width: number, [positive, negative]: string): string[] {
  // Rounded as a whole, or 59.999999 minutes would print as 60.
  const steps = Math.round(Math.abs(degrees) * 60e5);
  const minutes = (steps % 60e5 / 1e5).toFixed(5).padStart(8, "0");
  return [String(Math.floor(steps / 60e5)).padStart(width, "0") + minutes, degrees < 0 ? negative : positive];
}

export function convert(state: SiteState): Converted[] {
  return [...navigation(new Instruments(state)), ...transducers(state)];
}

function navigation(instruments: Instruments): Converted[] {
  const found: Converted[] = [];
  const of = (quantity: string) => instruments.number(quantity);
  const add = (quantity: string, address: string, fields: (value: number) => Field[]) => {
    if (of(quantity) === undefined) return;
    found.push({ metric: instruments.metricOf(quantity)!, sentence: formatSentence(address, fields(of(quantity)!)) });
  };
  const [heading, course] = [instruments.trueBearing("heading"), instruments.trueBearing("course_over_ground")];
  const magnetic = of("heading_magnetic");
  const speed = of("speed_over_ground");

  const fix = instruments.fix();
  if (fix) {
    const [, year, month, day, ...time] = /^..(..)-(..)-(..)T(..):(..):(..)/.exec(new Date(fix.time).toISOString())!;
    const place = [...coordinate(fix.latitude, 2, "NS"), ...coordinate(fix.longitude, 3, "EW")];
    const [clock, variation] = [time.join(""), sided(of("variation"), "EW")];
    add(
      "latitude",
      "GPRMC",
      () => [clock, "A", ...place, knots(speed), angle(course), day + month + year, ...variation, "A"],
    );
    add("latitude", "GPGLL", () => [...place, clock, "A", "A"]);
  }
  const magneticCourse = instruments.isMagnetic("course_over_ground") ? of("course_over_ground") : undefined;
  add("speed_over_ground", "GPVTG", () => [
    ...[angle(course), "T", angle(magneticCourse), "M"],
    ...[knots(speed), "N", fixed(speed, 2, 3.6), "K", "A"],
  ]);
  add("heading_magnetic", "IIHDG", () => [angle(magnetic), "", "", ...sided(of("variation"), "EW")]);
  if (heading !== undefined) add("heading", "IIHDT", () => [angle(heading), "T"]);
  add(
    "speed_through_water",
    "IIVHW",
    (log) => [angle(heading), "T", angle(magnetic), "M", knots(log), "N", fixed(log, 2, 3.6), "K"],
  );
  add(
    "depth",
    "IIDBT",
    (depth) => [fixed(depth, 1, 1 / 0.3048), "f", fixed(depth, 2), "M", fixed(depth, 1, 1 / 1.8288), "F"],
  );
  add("depth", "IIDPT", (depth) => {
    const edge = of("depth_below_surface") ?? of("depth_below_keel");
    return [fixed(depth, 2), fixed(edge === undefined ? of("depth_offset") : edge - depth, 2)];
  });
  for (const [kind, reference] of [["apparent", "R"], ["true", "T"]]) {
    if (of(`wind_angle_${kind}`) === undefined) continue;
    add(`wind_speed_${kind}`, "IIMWV", (wind) => [angle(of(`wind_angle_${kind}`)), reference, knots(wind), "N", "A"]);
  }
  const wind = of("wind_speed_true");
  add("wind_direction_true", "IIMWD", (from) => [angle(from), "T", "", "M", knots(wind), "N", fixed(wind, 2), "M"]);
  add("water_temperature", "IIMTW", (celsius) => [fixed(celsius, 1), "C"]);
  add("rudder", "IIRSA", (rudder) => [fixed(rudder, 1), "A", "", "V"]);
  add("log", "IIVLW", (log) => [fixed(log, 2), "N", fixed(of("trip"), 2), "N"]);
  return found;
}

/** For each role: a quantity, its type and unit, and what its name ends in. */
const TRANSDUCERS: Record<string, [quantity: string, type: string, unit: string, ending?: string][]> = {
  battery: [["voltage", "U", "V"], ["current", "I", "A"], ["soc", "G", "P", "_SOC"]],
  tank: [["level", "V", "P"]],
};

function transducers(state: SiteState): Converted[] {
  return Object.keys(state.devices).flatMap((device) =>
    TRANSDUCERS[partOf(device, state).role]?.flatMap(([quantity, type, unit, ending = ""]) => {
      const metric = `${device}.${quantity}`;
      const { value, stale } = state.metrics[metric] ?? {};
      if (typeof value !== "number" || stale) return [];
      return {
        metric,
        sentence: formatSentence("IIXDR", [type, fixed(value, 2), unit, device.toUpperCase() + ending]),
      };
    }) ?? []
  );
}
