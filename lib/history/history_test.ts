import assert from "node:assert/strict";
import * as fc from "fast-check";
import { check } from "../../tests/support/helpers.ts";
import { readingsOf, steady, TempHistory } from "../../tests/support/history.ts";
import { bucketsByCount, bucketsByStep } from "./buckets.ts";
import { periodsBetween } from "./periods.ts";
import { rawSeriesJson } from "./raw_json.ts";

Deno.test("points=N covers the range exactly, with at most N buckets and at least about half of them", () => {
  check(
    fc.property(
      fc.nat(2e9),
      fc.integer({ min: 1, max: 4e8 }),
      fc.integer({ min: 1, max: 2000 }),
      (from, length, points) => {
        const { edges } = bucketsByCount(from, from + length, points);
        assert.deepEqual([edges[0], edges.at(-1)], [from, from + length]);
        assert.ok(edges.every((edge, i) => !i || edge > edges[i - 1]));
        assert.ok(edges.length - 1 <= points && edges.length - 1 >= Math.min(points, length) / 2);
      },
    ),
  );
});

Deno.test("step=1d follows the site's midnights across a change of summer time", () => {
  const [from, to] = ["2025-03-29T00:00+02:00", "2025-03-31T00:00+03:00"].map((time) => Date.parse(time) / 1000);
  assert.deepEqual(bucketsByStep(from, to, 86_400, "Europe/Helsinki").edges, [from, from + 86_400, to]);
});

Deno.test("periods join without gap or overlap in zones with odd summer times", () => {
  const zone = fc.constantFrom(
    "America/Santiago",
    "America/Havana",
    "Australia/Lord_Howe",
    "Asia/Kathmandu",
    "Europe/Helsinki",
  );
  check(
    fc.property(zone, fc.integer({ min: 1.6e12, max: 1.8e12 }), (timezone, from) => {
      const { dates, edges } = periodsBetween(from, from + 200 * 86_400_000, "day", timezone);
      assert.equal(new Set(dates).size, dates.length);
      assert.ok(edges.every((edge, i) => edge % 900 === 0 && (!i || Math.abs(edge - edges[i - 1] - 86_400) <= 3600)));
    }),
    20,
  );
});

Deno.test("a long raw answer keeps each value beside its time while backfill arrives under it", async () => {
  using file = new TempHistory();
  const pairs = steady("2026-01-01", "2026-01-05", 2, (i) => i);
  file.writeSealed(readingsOf("a.x", pairs));
  let json = "";
  for await (const part of rawSeriesJson(file, "a.x", 0, 2e9)) {
    if (part.startsWith("],")) {
      file.write(readingsOf("a.x", steady("2026-01-04T10:00:01Z", "2026-01-04T12:00Z", 2, -1)));
    }
    json += part;
  }
  assert.deepEqual(JSON.parse(`{${json}}`), {
    time: pairs.map(([second]) => second * 1000),
    value: pairs.map(([, value]) => value),
  });
});
