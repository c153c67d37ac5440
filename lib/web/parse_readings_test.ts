import assert from "node:assert/strict";
import * as fc from "fast-check";
import { check } from "../../tests/support/helpers.ts";
import { InputError } from "../util/errors.ts";
import { parseReadings } from "./parse_readings.ts";

const NOW = Date.parse("2026-03-02T08:00Z");

Deno.test("time may be left out, or be milliseconds, seconds or ISO 8601", () => {
  const list = [undefined, NOW, NOW / 1000, "2026-03-02T10:00+02:00"].map((time) => ({
    device: "a",
    time,
    values: { x: 1 },
  }));
  assert.deepEqual(parseReadings(JSON.stringify(list), NOW, "UTC").map(({ time }) => time), [NOW, NOW, NOW, NOW]);
});

Deno.test("any JSON is valid readings, or an InputError", () => {
  const anything = fc.jsonValue({ maxDepth: 2 });
  const item = fc.record({
    device: fc.oneof(fc.constant("a"), anything),
    time: fc.oneof(fc.nat(NOW), anything),
    values: fc.oneof(fc.dictionary(fc.constantFrom("x", "y", "__proto__", "X"), anything), anything),
  }, { requiredKeys: [] });
  check(
    fc.property(fc.oneof(fc.array(item, { maxLength: 1 }), anything), (body) => {
      try {
        for (const { device, time, values } of parseReadings(JSON.stringify(body), NOW, "UTC")) {
          assert.ok(Number.isInteger(time) && time >= 0 && time <= NOW + 300_000);
          for (const name of [device, ...Object.keys(values)]) assert.match(name, /^[a-z][a-z0-9_]*$/);
          assert.ok(
            Object.values(values).every((value) => value === null || ["string", "number"].includes(typeof value)),
          );
        }
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    }),
    3000,
  );
});
