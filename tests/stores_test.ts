// One suite for both stores. VictoriaMetrics's is made to move its hours at once, so that answers have to come from there.
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { bucketsByCount } from "../lib/history/buckets.ts";
import { SqliteStore } from "../lib/store/sqlite/sqlite_store.ts";
import { VictoriaStore } from "../lib/store/victoria/victoria_store.ts";
import { systemClock } from "../lib/util/clock.ts";
import { Victoria } from "../scripts/bench/victoria.ts";
import { pause, tempFolder, testWith, until } from "./support/helpers.ts";
import { pairsIn, readingsOf, steady, totalsIn } from "./support/history.ts";
import { meter, untilLink } from "./support/link.ts";
import { Site } from "./support/site.ts";

const NEEDS = { tools: ["victoria-metrics"] };
const at = (time) => `2026-03-${time}Z`;
const second = (time) => Date.parse(at(time)) / 1000;

function openStore(folder, victoria, pace = { keepHours: 1, checkAfter: 200, retryAfter: 1000, settle: 0 }) {
  const options = {
    journalValues: 1,
    victoria: victoria && { write: victoria.url, read: victoria.url, site: "cabin" },
  };
  const path = `${folder.path}/data/sites/cabin.db`;
  const store = victoria
    ? new VictoriaStore(path, systemClock, options, undefined, pace)
    : new SqliteStore(path, systemClock, options);
  /** Until every hour before `time` has left the file. */
  const moved = (time) =>
    until(`all before ${time} has moved`, async () => {
      while (await store.upkeep());
      if (!victoria) return true;
      await fetch(`${victoria.url}/internal/force_flush`).then((response) => response.body?.cancel());
      const left = await (store.query((file) =>
        file.catalog.devices.map((device) => [file.reader().nextHour(device, 0), file.reader().lastHour(device, 1e6)])
      ));
      return left.every(([first, last]) =>
        first === last || 3600 * first >= second(time)
      );
    }, 90_000);
  return store.open().then(() => Object.assign(store, { moved, [Symbol.asyncDispose]: () => store.close() }));
}

const POWER = [
  ...steady(at("01T22:00"), at("02T01:00"), 1, (i) => 100 + i % 7 * 100),
  ...steady(at("02T05:00"), at("02T06:00"), 1, -50),
];
const COUNTER = steady(at("01T22:00"), at("02T06:00"), 60, (i) => (5000 + i) / 100);
const SLOW = steady(at("01T22:02"), at("02T06:00"), 300, (i) => 13 + i % 5 / 4);
const STATES = steady(at("01T22:00"), at("02T06:00"), 1800, (i) => ["bulk", `"}\\\n ä`, "", 4][i % 4]);
const SERIES = { "wind.power": POWER, "meter.energy": COUNTER, "house.voltage": SLOW, "house.state": STATES };

async function fill(store) {
  await store.describe([{ id: "wind", name: "Turbine", kind: "dc_source", quantities: { power: { unit: "W" } } }]);
  await store.describeSite({ name: "Lake cabin", timezone: "Europe/Helsinki" });
  for (const [metric, pairs] of Object.entries(SERIES)) await store.write(readingsOf(metric, pairs));
}

async function hasItAll(store) {
  for (const [metric, pairs] of Object.entries(SERIES)) assert.deepEqual(await pairsIn(store, metric), pairs, metric);
  const days = await totalsIn(store, at("01T00:00"), at("03T00:00"));
  const kwh = (pairs) => Math.round(pairs.reduce((sum, [, watts]) => sum + watts, 0) / 3.6) / 1e6;
  assert.deepEqual(days["2026-03-01"].energy, { "wind.power": kwh(POWER.slice(0, 7200)), "meter.energy": 1.2 });
  assert.deepEqual(days["2026-03-02"], {
    energy: { "wind.power": kwh(POWER.slice(7200, 10_800)), "meter.energy": 3.59 },
    reverse: { "wind.power": 0.05 },
    peaks: { "wind.power": 700 },
  });
  assert.deepEqual((await store.devices()).find(({ id }) => id === "wind"), {
    id: "wind",
    name: "Turbine",
    kind: "dc_source",
    quantities: { power: { unit: "W" } },
  });
  assert.equal((await store.latest(Date.now())).find(({ device }) => device === "wind").values.power, -50);
  assert.deepEqual(await store.count("wind.power", [second("01T00:00"), second("02T00:00")]), [7200]);
}

for (const kind of ["SQLite", "VictoriaMetrics"]) {
  testWith(
    kind === "SQLite" ? {} : NEEDS,
    `${kind}: values, texts, summaries and energy come back right, also after corrections and backfill`,
    async () => {
      using folder = tempFolder();
      await using victoria = kind === "SQLite" ? undefined : await Victoria.start();
      await using store = await openStore(folder, victoria);
      await fill(store);
      await store.moved("02T05:00");
      await hasItAll(store);

      const offset = fc.integer({ min: 0, max: 8 * 3600 });
      const ranges = await fc.sample(fc.tuple(offset, offset, fc.integer({ min: 1, max: 300 })), {
        seed: 7,
        numRuns: 25,
      });
      for (const [a, b, points] of ranges) {
        const { edges } = bucketsByCount(
          second("01T22:00") + Math.min(a, b),
          second("01T22:00") + Math.max(a, b) + 1,
          points,
        );
        const { min, mean, max } = await store.summarize("wind.power", edges);
        edges.slice(1).forEach((end, i) => {
          const watts = POWER.filter(([time]) => time >= edges[i] && time < end).map(([, watts]) => watts);
          assert.deepEqual([min[i], max[i]], watts.length ? [Math.min(...watts), Math.max(...watts)] : [null, null]);
          assert.ok(Math.abs(mean[i] - (watts.reduce((sum, value) => sum + value, 0) / watts.length || 0)) < 1e-6);
        });
      }
      const minutes = Array.from({ length: 7 }, (_, i) => second("01T22:58") + 60 * i);
      assert.deepEqual(
        (await store.summarize("house.voltage", minutes)).mean,
        [13.25, 13.25, 13.25, 13.25, 13.5, 13.5],
        "a slow source holds",
      );

      // A lower value in place of a higher, which VictoriaMetrics's own deduplication would not take; and a gap filled.
      const [corrected, backfill] = [[second("01T22:00:06"), 1], steady(at("02T01:00"), at("02T01:30"), 1, 1000)];
      await store.write(readingsOf("wind.power", [corrected, ...backfill, ...POWER.slice(0, 6)]));
      const expected = [...POWER.slice(0, 10_800).with(6, corrected), ...backfill, ...POWER.slice(10_800)];
      assert.deepEqual(await pairsIn(store, "wind.power"), expected);
      await store.moved("02T05:00");
      assert.deepEqual(await pairsIn(store, "wind.power"), expected);
      const hours = await totalsIn(store, at("01T22:00"), at("02T02:00"), "hour");
      const kwhFrom = (i) =>
        Math.round(expected.slice(i, Math.min(i + 3600, 12_600)).reduce((sum, [, watts]) => sum + watts, 0) / 3.6) /
        1e6;
      assert.deepEqual(
        Object.values(hours).map(({ energy }) => energy["wind.power"]),
        [0, 3600, 7200, 10_800].map(kwhFrom),
      );
    },
  );
}

testWith(
  NEEDS,
  "a display with an empty folder gets a site's whole history, names and totals from VictoriaMetrics",
  async () => {
    using folder = tempFolder();
    await using victoria = await Victoria.start();
    {
      await using first = await openStore(folder, victoria);
      await fill(first);
      await first.moved("02T05:00");
    }
    using elsewhere = tempFolder();
    await using next = await openStore(elsewhere, victoria);
    await until("it has been fetched", () => next.status().victoria.fetchFrom === undefined);
    await next.moved("02T05:00");
    await hasItAll(next);
    assert.deepEqual(next.status().site, { name: "Lake cabin", timezone: "Europe/Helsinki" });
    await victoria.stop();
    await assert.rejects(pairsIn(next, "wind.power"), /in VictoriaMetrics, which cannot be read/);
  },
);

testWith(
  NEEDS,
  "values that VictoriaMetrics answers for and drops, as older than its retention, stay in the file",
  async () => {
    using folder = tempFolder();
    await using victoria = await Victoria.start("1d");
    await using store = await openStore(folder, victoria);
    await fill(store);
    await until("it says so", async () => (await store.upkeep(), store.status().moving.refusedHours === 8));
    await pause(1500);
    await hasItAll(store);
    assert.equal(store.status().victoria.before, undefined);
  },
);

testWith(
  NEEDS,
  "export, import and the API reach hours that have moved, and without the URL Skerry says where they are",
  async () => {
    await using victoria = await Victoria.start();
    await using display = new Site({}, { SKERRY_ROLE: "display", SKERRY_HISTORY_URL: victoria.url });
    {
      await using store = await openStore(display, victoria);
      await fill(store);
      await store.moved("02T05:00");
    }
    const range = ["--from", at("01T22:00"), "--to", at("01T22:00:03")];
    display.write("fix.csv", `time,wind.power\n${at("01T22:00:01")},3800\n`);
    assert.equal((await display.cli("import", "fix.csv")).code, 0);
    assert.match(
      (await display.cli("export", "--metrics", "wind.power", ...range)).stdout,
      /00Z,100\s+.*01Z,3800\s+.*02Z,300\s*$/,
    );
    await display.start();
    assert.equal((await display.history("wind.power")).value.length, POWER.length);
    const kwh = (POWER.slice(0, 3600).reduce((sum, [, watts]) => sum + watts, 0) + 3600) / 3.6e6;
    await until("the hour's energy has the correction in it", async () => {
      const { periods } = await display.get(`energy?by=hour&from=${at("01T22:00")}&to=${at("01T23:00")}`);
      return Math.abs(periods[0].energy["wind.power"] - kwh) < 1e-6;
    });
    await until(
      "so has VictoriaMetrics",
      async () => (await valuesIn(victoria, "power")).get(Date.parse(at("01T22:00:01.001"))) === 3800,
    );
    await display.stop();
    delete display.env.SKERRY_HISTORY_URL;
    assert.match((await display.cli("export")).stderr, /in VictoriaMetrics. Set SKERRY_HISTORY_URL/);
    await display.start();
    assert.match((await display.get("health")).notices[0].message, /Seconds before .* are in VictoriaMetrics/);
  },
);

async function valuesIn(victoria, quantity) {
  const text =
    await (await fetch(`${victoria.url}/api/v1/export?match[]=skerry_history{site="cabin",quantity="${quantity}"}`))
      .text();
  const lines = text.split("\n").filter(Boolean).map((line) => JSON.parse(line));
  return new Map(lines.flatMap(({ timestamps, values }) => timestamps.map((time, i) => [time, values[i]])));
}

testWith(
  NEEDS,
  "killed in the middle of writes, and the display after it, VictoriaMetrics still ends up with every acknowledged value",
  async () => {
    await using victoria = await Victoria.start();
    // A cluster's two front ends, with their tenant in the path.

    const paths = new Set();
    await using front = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (req) => {
      const { pathname, search } = new URL(req.url);
      const [, prefix, route] = /^(.*)(\/api\/v1\/.*)/.exec(pathname);
      paths.add(`${req.headers.get("host").split(":")[0]} ${prefix}${route}`);
      const body = req.method === "POST" ? await req.text() : undefined;
      return fetch(victoria.url + route + search, { method: req.method, body }).catch(() =>
        new Response(null, { status: 502 })
      );
    });
    const env = {
      SKERRY_ROLE: "display",
      SKERRY_HISTORY_URL: `http://127.0.0.1:${front.addr.port}`,
      SKERRY_HISTORY_READ_URL: `http://localhost:${front.addr.port}/`,
      SKERRY_HISTORY_TENANT: "7:1",
    };
    await using display = await Site.start({ site: { id: "cabin" } }, env);
    const start = Math.floor(Date.now() / 1000) * 1000 - 3 * 3_600_000;
    let count = 0;
    async function postUntil(done) {
      while (!await done()) {
        await display.post(
          Array.from(
            { length: 20 },
            (_, i) => ({ device: "shed", time: start + 1000 * (count + i), values: { level: count + i } }),
          ),
        );
        count += 20;
        await pause(50);
      }
    }
    await postUntil(() => count > 100 && [...paths].some((path) => path.endsWith("import")));
    await victoria.stop("SIGKILL");
    await postUntil(async () =>
      /VictoriaMetrics fails since/.test(JSON.stringify(await display.get("health"))) || count > 10_000
    );
    assert.equal((await display.history("shed.level")).value.length, count);
    await display.stop("SIGKILL");
    await victoria.start();
    await display.start();
    await until("it has them all", async () => (await valuesIn(victoria, "level")).size === count, 60_000);
    assert.ok((await valuesIn(victoria, "level")).entries().every(([time, value]) => time === start + 1000 * value));
    assert.deepEqual([...paths].sort(), [
      "127.0.0.1 /insert/7:1/prometheus/api/v1/import",
      "localhost /select/7:1/prometheus/api/v1/export",
    ]);

    using device = meter();
    await using source = await Site.start(device.config, { SKERRY_ROLE: "source", SKERRY_UPSTREAM: display.ingestUrl });
    await untilLink(source, "it is connected", ({ status }) => status === "online");
    await until(
      "a source's readings arrive too",
      async () => [...(await valuesIn(victoria, "flow")).values()].includes(13.28),
      60_000,
    );
    assert.deepEqual((await display.get("health")).notices, []);
    assert.match((await display.cli("forget", "--from", "-1h", "--to", "now")).stderr, /cannot delete a range/);
  },
);
