import assert from "node:assert/strict";
import { at, climb, spaced } from "../../../tests/support/counters.ts";
import { readingsOf, TempHistory, totalsIn } from "../../../tests/support/history.ts";

const [FROM, TO] = [at(0, "10:00"), at(0, "11:00")];
/** Half an hour of each. */
const watts = (first, second = first) =>
  spaced(FROM, 10, Array.from({ length: 361 }, (_, i) => i < 180 ? first : i < 360 ? second : 0));
const rise = (kwh) => climb(FROM, TO, 100, 100 + kwh);
const POWERS = {
  power: watts(2000, -1000),
  array_power: watts(3000),
  array_1_power: watts(2000),
  array_2_power: watts(1000),
  ac_in_power: watts(400, -600),
  ac_out_power: watts(500),
};

async function booked(metrics) {
  using file = new TempHistory();
  file.write(Object.entries(metrics).flatMap(([quantity, pairs]) => readingsOf(`i.${quantity}`, pairs)));
  const [{ energy, reverse }] = Object.values(await totalsIn(file, "2026-01-10", "2026-01-11"));
  return [energy, reverse].map((side) =>
    Object.fromEntries(Object.entries(side).flatMap(([id, kwh]) => kwh ? [[id.slice(2), kwh]] : []))
  );
}

Deno.test("an inverter's solar is booked beside its battery, and its strings are not booked again", async () => {
  assert.deepEqual(await booked(POWERS), [
    { power: 1, array_power: 3, ac_in_power: 0.2, ac_out_power: 0.5 },
    { power: 0.5, ac_in_power: 0.3 },
  ]);
});

Deno.test("an inverter's lifetime counters stand in for its powers and its daily counters", async () => {
  const kwh = {
    charged_energy: 1.1,
    discharged_energy: 0.6,
    array_energy: 3.1,
    ac_in_energy: 0.3,
    exported_energy: 0.4,
    ac_out_energy: 0.6,
  };
  const counters = Object.fromEntries(Object.entries(kwh).map(([name, kwh]) => [name, rise(kwh)]));
  assert.deepEqual(await booked({ ...POWERS, ...counters, array_energy_today: climb(FROM, TO, 0, 3) }), [kwh, {}]);
});

Deno.test("a counter of one direction leaves the other to the power", async () => {
  const { power, ac_in_power, ac_out_power } = POWERS;
  const counters = { discharged_energy: rise(0.6), ac_in_energy: rise(0.3) };
  assert.deepEqual(await booked({ power, ac_in_power, ac_out_power, soc: watts(50), ...counters }), [
    { power: 1, ac_out_power: 0.5, discharged_energy: 0.6, ac_in_energy: 0.3 },
    { ac_in_power: 0.3 },
  ]);
});
