import assert from "node:assert/strict";
import { SteadyCounter } from "./steady_counter.ts";

/** What is passed on of readings a minute apart. */
function passed(readings) {
  const counter = new SteadyCounter();
  return readings.filter((kwh, i) => counter.believes(1e9 + 60 * i, kwh, { type: "counter", kwh: 1 }));
}
const rising = (count, from = 500, step = 0.01) => Array.from({ length: count }, (_, i) => from + step * i);

Deno.test("a spike is never passed on, whatever its size", () => {
  for (const by of [0.5, 3, 30, 5000]) {
    for (const length of [1, 3, 10]) {
      const readings = rising(40).map((kwh, i) => i >= 10 && i < 10 + length ? kwh + by : kwh);
      assert.deepEqual(passed(readings), rising(40).toSpliced(10, length), `${length} readings, ${by} too high`);
    }
  }
  assert.equal(Math.max(...passed([...Array(600).fill(500), 530, 500])), 500);
});

Deno.test("a jump that holds is passed on after a quarter of an hour, and a coarse counter's steps at once", () => {
  assert.deepEqual(passed([...rising(5), ...rising(20, 520)]), [...rising(5), ...rising(20, 520).slice(15)]);
  const coarse = Array.from({ length: 100 }, (_, i) => 500 + Math.floor(i / 20));
  assert.deepEqual(passed(coarse), coarse);
  assert.deepEqual(passed(rising(60, 0, 0.2)), rising(60, 0, 0.2));
});
