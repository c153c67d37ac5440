import assert from "node:assert/strict";
import * as fc from "fast-check";
import { FakeClock } from "../../tests/support/fake_clock.ts";
import { check } from "../../tests/support/helpers.ts";
import { onEveryBeat, sleep } from "./clock.ts";
import { DAY, parseDuration } from "./duration.ts";
import { InputError } from "./errors.ts";
import { FaultLog, printable } from "./log.ts";
import { parseMoment } from "./moment.ts";

Deno.test("beats neither drift nor overlap, and an overrun is not made up in a burst", async () => {
  const clock = new FakeClock("2026-01-01T00:00:00.400Z");
  const stop = new AbortController();
  const starts = [];
  const running = onEveryBeat(clock, 1000, stop.signal, () => {
    starts.push(clock.now() - Date.parse("2026-01-01"));
    return sleep(clock, starts.length === 3 ? 3500 : 130, stop.signal);
  });
  await clock.advance(1_000_000);
  stop.abort();
  await running;
  assert.deepEqual([...starts.slice(0, 6), starts.at(-1)], [400, 1000, 2000, 5500, 6000, 7000, 1_000_000]);
});

Deno.test("a month of failing every second, steadily or on and off, logs a few hundred lines at most", () => {
  for (const flapping of [false, true]) {
    const lines = [];
    let now = 0;
    const faults = new FaultLog("wind", (line) => lines.push(line), { monotonic: () => now });
    for (; now < 30 * DAY; now += 1000) {
      faults.failed("No answer");
      if (flapping) faults.recovered();
    }
    faults.recovered();
    assert.deepEqual([lines[0], lines.at(-1)], ["wind: No answer", "wind: working again"]);
    assert.ok(lines.length < 300);
  }
});

Deno.test("printable() leaves no way to start a log line or steer a terminal", () => {
  assert.equal(printable("a\nb\x1b[2J°"), "a\\u000ab\\u001b[2J°");
});

Deno.test("parseMoment() reads every documented form", () => {
  const now = Date.parse("2026-07-01T12:00Z");
  const forms = [
    "now",
    "-0h",
    "1782907200",
    "1782907200000",
    "2026-07-01T12:00:00Z",
    "2026-07-01T15:00+03:00",
    "2026-07-01T15:00:00 03:00",
    "2026-07-01 15:00",
  ];
  for (const text of forms) assert.equal(parseMoment("from", text, now, "Europe/Helsinki"), now, text);
  assert.equal(parseMoment("from", "-24h", now, "UTC"), now - DAY);
  assert.equal(parseMoment("from", "2026-07-01", now, "Europe/Helsinki"), Date.parse("2026-06-30T21:00Z"));
  for (const text of ["2026-02-30", "yesterday", "-24", "9".repeat(30)]) {
    assert.throws(() => parseMoment("from", text, now, "UTC"), /from is/);
  }
});

Deno.test("any text is a time in range or an InputError, and a duration or nothing", () => {
  check(
    fc.property(fc.string({ unit: fc.constantFrom(..."0129-:+. TZhmsdnow") }), (text) => {
      assert.ok((parseDuration(text) ?? 0) >= 0);
      try {
        assert.ok(Number.isInteger(parseMoment("to", text, 1e12, "UTC")));
      } catch (error) {
        assert.ok(error instanceof InputError);
      }
    }),
    2000,
  );
});
