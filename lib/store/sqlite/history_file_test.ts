import assert from "node:assert/strict";
import * as fc from "fast-check";
import { check, seconds } from "../../../tests/support/helpers.ts";
import { pairsIn, readingsOf, steady, TempHistory, totalsIn } from "../../../tests/support/history.ts";
import { bucketsByCount, bucketsByStep } from "../../history/buckets.ts";
import { forget } from "./forget.ts";
import { HistoryFile } from "./history_file.ts";

const START = seconds("2026-01-31T20:00:00Z");
const METRICS = ["a.power", "a.level", "b.energy"];

/** Bursts of readings at various paces over two days, so that they overlap, repeat and straddle hours. */
const burst = fc.record({
  metric: fc.constantFrom(...METRICS),
  start: fc.oneof(fc.nat(4 * 3600), fc.nat(48 * 3600), fc.nat(8).map((hour) => Math.max(0, 3600 * hour - 2))),
  step: fc.constantFrom(1, 1, 13, 60, 900, 3600),
  count: fc.oneof(fc.integer({ min: 1, max: 20 }), fc.constant(700)),
  values: fc.array(fc.integer({ min: -500, max: 3000 }), { minLength: 1, maxLength: 7 }),
  then: fc.constantFrom("nothing", "seal", "half a seal"),
}).map(({ metric, start, step, count, values, then }) => {
  const length = step > 60 ? Math.min(count, 12) : count;
  const valueAt = (second, i) =>
    metric === "b.energy" && values[i % values.length] > 0
      ? Math.floor(second / 60) / 100
      : values[i % values.length] / 10;
  return {
    metric,
    then,
    pairs: Array.from({ length }, (_, i) => [START + start + i * step, valueAt(start + i * step, i) + 0]),
  };
});

function play(file, bursts) {
  const model = new Map(METRICS.map((metric) => [metric, new Map()]));
  for (const { metric, pairs, then } of bursts) {
    file.write(readingsOf(metric, pairs));
    for (const [second, value] of pairs) model.get(metric).set(second, value);
    if (then === "seal") file.sealNow();
    if (then === "half a seal") file.seal().next();
  }
  return new Map([...model].map(([metric, values]) => [metric, [...values].sort(([a], [b]) => a - b)]));
}

Deno.test("journal, blocks and rollups read as one plain list of values, however they were written", async () => {
  const query = fc.record({
    from: fc.nat(5 * 3600),
    length: fc.integer({ min: 1, max: 60 * 3600 }),
    points: fc.integer({ min: 1, max: 300 }),
  });
  await check(
    fc.asyncProperty(fc.array(burst, { maxLength: 10 }), query, async (bursts, { from, length, points }) => {
      using file = new TempHistory();
      const model = play(file, bursts);
      using reopened = new HistoryFile(file.records.path, "snapshot");
      for (const [metric, pairs] of model) {
        assert.deepEqual(await pairsIn(file, metric), pairs);
        assert.deepEqual(await pairsIn(reopened, metric), pairs);
        const { edges } = bucketsByCount(START + from, START + from + length, points);
        assert.ok(edges.length - 1 <= points);
        const summary = file.summarize(metric, edges);
        edges.slice(1).forEach((end, i) => {
          const values = pairs.filter(([second]) => second >= edges[i] && second < end).map(([, value]) => value);
          const before = pairs.findLast(([second]) => second < edges[i]);
          if (!values.length) return assert.ok(summary.max[i] === null || summary.max[i] === before[1]);
          assert.deepEqual([summary.min[i], summary.max[i]], [Math.min(...values), Math.max(...values)]);
          assert.ok(Math.abs(summary.mean[i] - values.reduce((a, b) => a + b) / values.length) < 1e-7);
        });
      }
    }),
    80,
  );
});

Deno.test("energy depends on the values alone, not on their order of arrival or on when they were sealed", async () => {
  await check(
    fc.asyncProperty(fc.array(burst, { maxLength: 10 }), async (bursts) => {
      using file = new TempHistory();
      using inOrder = new TempHistory();
      inOrder.writeSealed([...play(file, bursts)].flatMap(([metric, pairs]) => readingsOf(metric, pairs)));
      const hourly = (source) => totalsIn(source, "2026-01-31", "2026-02-04", "hour");
      assert.deepEqual(await hourly(file), await hourly(inOrder));
      file.sealNow();
      assert.deepEqual(await hourly(file), await hourly(inOrder));
    }),
    120,
  );
});

Deno.test("a repeat changes no stored byte", () => {
  using file = new TempHistory();
  const readings = readingsOf("a.power", steady("2026-01-01T00:00Z", "2026-01-01T03:00Z", 1, (i) => i % 17));
  const everything = () => file.records.keys(0, 2 ** 53).map((key) => [key, file.records.get(key).toHex()]);
  file.writeSealed(readings);
  const before = everything();
  file.write(readings.slice(2000, 9000));
  file.sealNow();
  assert.deepEqual(everything(), before);
});

Deno.test("of several readings in a second the latest is kept, and a null is no value", async () => {
  using file = new TempHistory();
  const at = (ms, values) => ({ device: "a", time: START * 1000 + ms, values });
  file.write([at(900, { x: 3 }), at(100, { x: 1 }), at(1000, { x: null }), at(2000, { x: "bulk" })]);
  assert.deepEqual(await pairsIn(file, "a.x"), [[START, 3], [START + 2, "bulk"]]);
});

function zooms(file, metric, from, to) {
  return [1, 10, 60, 900, 3600, 10_800].filter((step) => (to - from) / step <= 100_000).map((step) => {
    const { edges } = bucketsByStep(from, to, step, "UTC");
    return { step, edges, ...file.summarize(metric, edges) };
  });
}

for (const sealed of [false, true]) {
  const store = (file, readings) => sealed ? file.writeSealed(readings) : file.write(readings);
  const where = sealed ? "in blocks" : "in the journal";

  Deno.test(`${where}, a one-second spike shows in max at every zoom`, () => {
    using file = new TempHistory();
    store(
      file,
      readingsOf("a.power", steady("2026-01-01T00:00Z", "2026-01-02T00:00Z", 1, (i) => i === 40_123 ? 9000 : 100)),
    );
    for (const days of [1, 7, 30, 365, 3650]) {
      const to = seconds("2026-01-02T00:00:07Z");
      const { max } = file.summarize("a.power", bucketsByCount(to - days * 86_400, to, 1000).edges);
      assert.equal(max.filter((value) => value === 9000).length, 1);
    }
  });

  Deno.test(`${where}, 12.8 V at 10:00 and 12.1 V at 14:00 have a gap between them at every zoom`, () => {
    using file = new TempHistory();
    store(file, readingsOf("a.voltage", [["2026-01-01T10:00Z", 12.8], ["2026-01-01T14:00Z", 12.1]]));
    for (const { mean } of zooms(file, "a.voltage", seconds("2026-01-01T06:00Z"), seconds("2026-01-01T18:00Z"))) {
      assert.deepEqual(mean.filter((value) => value !== null), [12.8, 12.1]);
    }
  });

  Deno.test(`${where}, a slow source has no gaps at any zoom, and its outage is one at every zoom`, () => {
    for (const pace of [13, 300, 3600]) {
      using file = new TempHistory();
      const [first, second] = [["2026-01-01T00:00Z", "2026-01-01T08:00Z"], ["2026-01-01T14:00Z", "2026-01-01T22:00Z"]]
        .map(([from, to]) => steady(from, to, pace, 5));
      store(file, readingsOf("a.level", [...first, ...second]));
      for (const { edges, mean, step } of zooms(file, "a.level", first[0][0], second.at(-1)[0])) {
        const expected = mean.map((_, i) => edges[i] > first.at(-1)[0] && edges[i + 1] <= second[0][0] ? null : 5);
        assert.deepEqual(mean, expected, `pace ${pace}, step ${step}`);
      }
    }
  });
}

Deno.test("forget() removes stray values, and the rollups and totals that they made", async () => {
  using file = new TempHistory();
  const [good, stray] = [
    steady("2026-01-01T10:00Z", "2026-01-01T11:00Z", 1, 100),
    steady("2120-01-01T10:00Z", "2120-01-01T10:05Z", 1, 900),
  ];
  file.writeSealed(readingsOf("a.power", [...good, ...stray]));
  assert.equal(forget(file, file.catalog.metrics, seconds("2026-01-01T10:30Z"), seconds("2121-01-01")), 1800 + 300);
  assert.deepEqual(await pairsIn(file, "a.power"), good.slice(0, 1800));
  assert.deepEqual(file.summarize("a.power", [0, seconds("2121-01-01")]).max, [100]);
  const years = await totalsIn(file, "2026-01-01", "2121-01-01", "year");
  assert.deepEqual([years[2026].energy, years[2120].energy], [{ "a.power": 0.05 }, {}]);
});
