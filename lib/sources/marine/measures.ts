// Turns what instruments send into Skerry's units, with no more digits than any of them has. Null stays null.
import { roundTo } from "../../util/decimal.ts";
import { asBearing, asRelative, FOOT, KNOT } from "../../util/geo.ts";

export type Maybe = number | null;
export type Measure = (value: Maybe) => Maybe;

export function scaled(factor: number, decimals: number, offset = 0): Measure {
  return (value) => value === null ? null : roundTo(value * factor + offset, decimals);
}

export const fromKnots: Measure = scaled(KNOT, 4);
export const fromFeet: Measure = scaled(FOOT, 3);
export const fromKelvin: Measure = scaled(1, 2, -273.15);
export const fromFahrenheit: Measure = scaled(1 / 1.8, 1, -160 / 9);
export const coordinate: Measure = scaled(1, 7);

export const bearing: Measure = (degrees) => degrees === null ? null : roundTo(asBearing(degrees), 2) % 360;

/** Port is negative. */
export const relative: Measure = (degrees) => degrees === null ? null : roundTo(asRelative(degrees), 2);
