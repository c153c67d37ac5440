import assert from "node:assert/strict";
import * as fc from "fast-check";
import { check } from "../../tests/support/helpers.ts";
import { iso, readContent } from "../../tests/support/imports.ts";
import { meaningOf } from "./energy_meaning.ts";

const [HOUR, DAY] = [3600e3, 86_400e3];
const MIDNIGHT = Date.parse("2024-05-31T21:00Z");
const file = (heading, step, rows) =>
  `time,${heading}\n${rows.map((row, i) => `${iso(MIDNIGHT + i * step)},${row}`).join("\n")}`;
const metricsOf = async (...args) =>
  (await readContent(file(...args.slice(0, 3)), args[3])).columns.map(({ metric }) => metric.slice(2)).join();

Deno.test("the same flow is known as amounts, as a counter and as a daily counter, or else not judged", () => {
  const site = fc.record({
    step: fc.constantFrom([5, "5min"], [15, "15min"], [60, "hour"]),
    days: fc.integer({ min: 2, max: 9 }),
    kw: fc.constantFrom(0.05, 1, 8),
    base: fc.constantFrom(0, 0.1),
    level: fc.constantFrom(0, 3, 40_000),
    weather: fc.array(fc.double({ min: 0.1, max: 1, noNaN: true }), { minLength: 7, maxLength: 7 }),
  });
  return check(
    fc.property(site, ({ step: [minutes, period], days, kw, base, level, weather }) => {
      const perDay = 1440 / minutes;
      const times = Array.from({ length: days * perDay }, (_, i) => MIDNIGHT + i * minutes * 60_000);
      const amount = times.map((_, i) =>
        kw * minutes / 60 * (base + weather[i % 7] * Math.max(0, -Math.cos(2 * Math.PI * i / perDay)))
      );
      let sum = 0;
      const counter = amount.map((kwh) => level + (sum += kwh));
      const daily_counter = counter.map((kwh, i) => kwh - (counter[i - i % perDay - 1] ?? level));
      for (const [meaning, kwh] of Object.entries({ amount, counter, daily_counter })) {
        assert.equal(meaningOf({ name: "x", times, kwh, period, timezone: "Europe/Helsinki" }), meaning);
      }
    }),
    60,
  );
});

Deno.test("a column's meaning is in its metric's name", async () => {
  const bell = [0, 0.3, 0.9, 1.5, 1.8, 1.8, 1.7, 1.4, 1, 0.4, 0];
  assert.equal(await metricsOf("Energy (kWh)", HOUR, bell), "energy_per_hour");
  assert.equal(
    await metricsOf("Yield today (Wh),Total yield (kWh)", DAY, ["100,7", "200,8", "300,9"]),
    "yield_per_day,total_yield",
  );
  assert.equal(await metricsOf("Meter kWh", HOUR, [500, 0, 500.1, 500.2]), "meter");
  assert.equal(
    await metricsOf("Generator kWh", HOUR, Array.from({ length: 72 }, (_, i) => i % 24 === 18 ? 2 : 0)),
    "generator_per_hour",
  );
  assert.equal(await metricsOf("Made (kWh)", 6 * HOUR, [0, 1, 4, 5, 0, 2, 3, 3, 0, 1]), "made_today");
  assert.equal(await metricsOf("d.energy", HOUR, bell), "energy");
  assert.equal(await metricsOf("d.energy", HOUR, bell, { meaning: "amount" }), "energy_per_hour");
  assert.equal(await metricsOf("d.energy_per_day", DAY, [1, 2, 3]), "energy_per_day");
});

Deno.test("a column that could be two things follows the others, or is refused with the flag that settles it", async () => {
  await assert.rejects(
    metricsOf("PV (kWh)", DAY, [5, 7, 9]),
    /"PV \(kWh\)" could be .*--meaning counter or --meaning amount/,
  );
  await assert.rejects(metricsOf("PV (MWh)", DAY, [9, 4, 7, 2]), /could be .*--meaning/);
  assert.equal(await metricsOf("PV (kWh)", DAY, [5, 7, 9], { meaning: "counter" }), "pv");
  assert.equal(await metricsOf("PV (kWh),Load (kWh)", DAY, ["5,4", "7,2", "9,3"]), "pv_per_day,load_per_day");
  assert.equal(await metricsOf("energy", HOUR, [1, 1.5, 2]), "energy");
  await assert.rejects(metricsOf("PV (kWh)", HOUR, [5], { meaning: "amount" }), /Add --period/);
});

Deno.test("an amount lies at the start of its period, on the site's own days", async () => {
  const timesOf = async (rows, flags) =>
    Object.keys(
      Object.values(
        (await readContent(`time,PV kWh\n${rows.map((time, i) => `${time},${[3, 1, 2][i]}`).join("\n")}`, flags))
          .values,
      )[0],
    );
  const days = ["2024-03-29T22:00:00Z", "2024-03-30T22:00:00Z", "2024-03-31T21:00:00Z"];
  assert.deepEqual(await timesOf(["2024-03-30", "2024-03-31", "2024-04-01"]), days);
  for (const hour of ["00:00Z", "07:00Z"]) {
    assert.deepEqual(await timesOf(["2024-03-30", "2024-03-31", "2024-04-01"].map((date) => `${date}T${hour}`)), days);
  }
  assert.deepEqual(await timesOf(["2024-03-29T14:00Z", "2024-03-30T14:00Z", "2024-03-31T14:00Z"]), days);
  assert.deepEqual(await timesOf(["2024-03-30 23:55", "2024-03-31 23:50", "2024-04-01 23:59"]), days);
  assert.deepEqual(
    await timesOf(["2024-03-31 00:00", "2024-04-01 00:00", "2024-04-02 00:00"], { periodEnd: true }),
    days,
  );
  assert.deepEqual(
    (await timesOf(["2024-09-07", "2024-09-08", "2024-09-09"], { siteTimezone: "America/Santiago" }))[1],
    "2024-09-08T04:00:00Z",
  );
});

Deno.test("a day's readings hold through the day, and one that is left out is a gap", async () => {
  const { held } = await readContent("date,Min voltage\n2024-06-01,12\n2024-06-02,12.1\n2024-06-03,\n2024-06-04,12");
  assert.deepEqual(held["d.min_voltage"], [[0, 2], [3, 4]].map((ends) => ends.map((day) => iso(MIDNIGHT + day * DAY))));
  assert.deepEqual((await readContent(file("x", HOUR, [1, 2, 3]))).held, {});
});

Deno.test("a long series is judged by its start, and none of it is lost", async () => {
  const { values, count } = await readContent(
    file("Use Wh", 60_000, Array.from({ length: 25_000 }, (_, i) => 10 * (i % 3))),
  );
  assert.deepEqual([count, Object.keys(values), Object.values(values["d.use_per_1min"]).slice(-3)], [25_000, [
    "d.use_per_1min",
  ], [0.01, 0.02, 0]]);
});

Deno.test("a total beside its own daily shares counts once, and two flows that are equal both count", async () => {
  const rows = ["7010,6,6", "7023,13,13", "7030,7,7", "7041,11,11"];
  const { introduced } = await readContent(file("Meter kWh,Made kWh,Sold kWh", DAY, rows));
  assert.deepEqual(introduced.map(({ quantities }) => quantities), [{ meter: { unit: "kWh", coarse: true } }]);
});

Deno.test("one flow's counters of a day, a month and a lifetime count once", async () => {
  const rows = Array.from({ length: 30 }, (_, i) => [i % 24, 40 + i, 900 + i, 900 + i].map((kwh) => kwh / 10));
  const { columns } = await readContent(file("PvToday(kWh),Monthly PV(kWh),PvTotal(kWh),Total sold(kWh)", HOUR, rows));
  assert.deepEqual(columns.map(({ note }) => /counts toward no total/.test(note)), [true, true, false, false]);
});

Deno.test("a flow with a single row is an amount among amounts, and Wh are not taken for kWh", async () => {
  assert.equal(
    await metricsOf("Use kWh,Generator kWh", HOUR, ["2,", "1,1.5", "3,", "1,"]),
    "use_per_hour,generator_per_hour",
  );
  const perMinute = Array.from({ length: 40 }, (_, i) => 3 + i % 3);
  await assert.rejects(metricsOf("act_energy", 60_000, perMinute), /too large for kWh\. Add --unit/);
  assert.equal(await metricsOf("act_energy", 60_000, perMinute, { unit: "*energy=Wh" }), "act_energy_per_1min");
  await assert.rejects(metricsOf("pv_energy", HOUR, [500_000, 500_400, 501_000, 501_900]), /too large for kWh/);
});
