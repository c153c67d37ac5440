import assert from "node:assert/strict";
import { outputsOf } from "./outputs.ts";

const outputs = (...days) =>
  outputsOf(days.map(([measured, standIn, isCounted = true]) => ({ measured, standIn, isCounted })));
const none = undefined;

Deno.test("a rise over days without a snapshot is shared as the charger saw it, and adds up to itself", () => {
  assert.deepEqual(outputs([none, 1], [none, 3], [6, 4], [2, 9]), [0.75, 2.25, 3, 2]);
  assert.deepEqual(outputs([none, 1], [6, none]), [1, 5]);
  assert.deepEqual(outputs([none, 8], [6, none]), [6, 0]);
  assert.deepEqual(outputs([none, none], [none, 0], [6, 0]), [none, 0, 6]);
});

Deno.test("before the first snapshot and after the last, the charger's figure stands in", () => {
  assert.deepEqual(outputs([none, 1, false], [2, 3], [none, 4, false]), [1, 2, 4]);
});
