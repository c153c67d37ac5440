import assert from "node:assert/strict";
import * as fc from "fast-check";
import { check } from "../../tests/support/helpers.ts";
import { convertUnit } from "./convert_unit.ts";

Deno.test("units convert within what they measure, and no further", () => {
  const cases = [
    [3005, "mV", "V", 3.005],
    [90_000, "Wmin", "kWh", 1.5],
    [-40, "F", "°C", -40],
    [300, "K", "°F", 80.33],
    [760, "mmHg", "hPa", 1013.25],
    [10, "kn", "km/h", 18.52],
    [5, "%", "%", 5],
    [5, "W", "kWh", undefined],
    [5, "constructor", "toString", undefined],
  ];
  for (const [value, from, to, expected] of cases) assert.equal(convertUnit(value, from, to), expected, from);
});

Deno.test("a change of prefix keeps every digit", () =>
  check(fc.property(fc.integer(), (n) => assert.equal(convertUnit(n / 10, "Wh", "kWh"), Number(`${n}e-4`)))));
