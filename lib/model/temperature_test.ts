import assert from "node:assert/strict";
import * as fc from "fast-check";
import { check } from "../../tests/support/helpers.ts";
import { impossibleTemperatures, withMissing } from "./temperature.ts";

const between = (min, max) => fc.integer({ min: 10 * min, max: 10 * max }).map((tenths) => tenths / 10);
const FAULTS = [-127, -196.6, -273.15, -327.68, -999, -3276.8, 327.67, 655.35, 3276.7, 6553.5];
const fault = fc.constantFrom(...FAULTS);
/** In °C: from the coldest night on Earth to a kiln, and what lies well beyond those. */
const real = between(-95, 1900);
const unreal = fc.oneof(between(-9000, -101), between(2001, 70_000));
const isMissing = (quantity, value, unit) => impossibleTemperatures({ [quantity]: value }, () => unit).length > 0;

Deno.test("a temperature is missing exactly when no thermometer gives it, in either scale", async () => {
  const celsius = fc.constantFrom(["temperature"], ["battery_temperature"], ["flue", "°C"], ["probe", "degC"]);
  await check(fc.property(celsius, real, unreal, fault, ([quantity, unit], real, unreal, fault) => {
    assert.deepEqual([real, unreal, fault].map((value) => isMissing(quantity, value, unit)), [false, true, true]);
    assert.deepEqual([real, unreal].map((value) => isMissing(quantity, 32 + 1.8 * value, "°F")), [false, true]);
  }));
});

Deno.test("without a unit, only a fault's code is missing, and only under a thermometer's name", async () => {
  const [named, other] = [fc.constantFrom("temp", "temp_2", "cpu_temp", "t_c"), fc.constantFrom("attempts", "tempo")];
  await check(fc.property(named, other, fault, unreal, (named, other, fault, unreal) => {
    assert.deepEqual([isMissing(named, fault), isMissing(other, fault)], [true, false]);
    assert.equal(isMissing(named, unreal), FAULTS.includes(unreal));
  }));
});

Deno.test("the rest of a reading is left as it is, whatever it holds", async () => {
  const value = fc.oneof(fault, unreal, real, fc.constantFrom(null, "-127"));
  const others = fc.dictionary(fc.constantFrom("power", "current", "voltage", "depth", "temperature_rate"), value);
  const unitOf = (quantity) => quantity === "temperature_rate" ? "K/h" : undefined;
  await check(fc.property(others, fault, (others, temperature) => {
    const values = Object.freeze({ ...others, temperature });
    assert.deepEqual(withMissing(values, impossibleTemperatures(values, unitOf)), { ...others, temperature: null });
  }));
});
