// A display's history is made whole again from its site's.
import assert from "node:assert/strict";
import { Spool } from "../lib/link/spool/spool.ts";
import { HistoryFile } from "../lib/store/sqlite/history_file.ts";
import { BLOCKS, hourOf, keyOf } from "../lib/store/sqlite/keys.ts";
import { thin } from "../lib/store/sqlite/prune.ts";
import { systemClock } from "../lib/util/clock.ts";
import { DAY } from "../lib/util/duration.ts";
import { listFolder } from "../lib/util/files.ts";
import { seconds, until } from "./support/helpers.ts";
import { readingsOf, steady } from "./support/history.ts";
import { startDisplay, untilLink } from "./support/link.ts";
import { Site } from "./support/site.ts";

const hours = (from, to, step, valueAt) => steady(`2026-01-01T${from}:00Z`, `2026-01-01T${to}:00Z`, step, valueAt);
const noise = (i) => (Math.imul(i * i + 1, 2_654_435_761) >>> 8) / 100;
const exportOf = async (site) => (await site.cli("export", "--units")).stdout;
const untilRefill = (site, wanted) =>
  untilLink(site, `the refill is ${wanted}`, ({ refill }) => refill.status === wanted);

/** Changes a stopped end's history file. */
function changing(site, name, change) {
  Deno.mkdirSync(`${site.path}/data/sites`, { recursive: true });
  using file = new HistoryFile(`${site.path}/data/${name}.db`);
  change(file);
}

async function pair(config = {}) {
  const display = await startDisplay("");
  const site = new Site(config, { SKERRY_UPSTREAM: display.proxy.ingestUrl });
  return {
    display,
    site,
    /** Runs the site until its refill has the status, and gives the bytes that crossed the link. */
    async run(status = "done") {
      const before = display.proxy.bytes;
      await site.start();
      await untilRefill(site, status);
      await site.stop();
      return display.proxy.bytes - before;
    },
    async stopped(work) {
      await display.stop();
      await work();
      await display.start();
    },
    [Symbol.asyncDispose]: () => Promise.all([site, display].map((end) => end[Symbol.asyncDispose]())),
  };
}

Deno.test("a display that loses its file while the site runs gets back every value, unit and total", async () => {
  await using ends = await pair();
  const { site, display } = ends;
  changing(site, "history", (file) => {
    file.describe([{ id: "old", name: "Old meter", kind: "meter", quantities: { energy: { unit: "Wh" } } }]);
    file.writeSealed(readingsOf("old.energy", steady("2025-06-01", "2025-06-01T02:00Z", 60, (i) => 10 * i)));
  });
  await site.start();
  await site.post([
    ...readingsOf("a.power", hours("00", "03", 1, (i) => i % 500)),
    ...readingsOf("note.text", hours("05", "06", 600, (i) => `text ${i}`)),
    { device: "a", values: { power: 1 } },
  ]);
  await until(
    "it has arrived",
    async () => (await display.call("history?metrics=note.text&from=0")).body.series?.["note.text"].value.length,
  );
  await ends.stopped(() => Deno.removeSync(`${display.path}/data/sites`, { recursive: true }));
  await until(
    "the oldest is back",
    async () =>
      (await display.call("history?metrics=old.energy&from=0")).body.series?.["old.energy"].value.length === 120,
  );
  await untilRefill(site, "done");
  for (
    const route of [
      "history?metrics=a.power,note.text,old.energy&from=0&to=2100-01-01",
      "energy?from=2025-01-01&by=year",
    ]
  ) {
    const [there, here] = await Promise.all([site, display].map((end) => end.get(route)));
    assert.deepEqual(here.series ?? here.periods, there.series ?? there.periods);
  }
  assert.equal((await display.get("metrics")).metrics["old.energy"].unit, "Wh");
});

Deno.test("only what is missing is sent, also where summaries remain; what is stored, deleted or renamed stays so", async () => {
  await using ends = await pair();
  const { site, display } = ends;
  const all = hours("00", "08", 1, noise);
  const isIn = (from, to) => ([second]) =>
    second >= seconds(`2026-01-01T${from}Z`) && second < seconds(`2026-01-01T${to}Z`);
  const [hole, deleted] = [isIn("01:02", "01:04"), isIn("05:01", "06:02")];
  // In the slot that is sent again for the hole, the display has a value of its own.
  const onDisplay = all.map(([second, value], i) => [second, i === 3601 ? -1 : value]);
  const counter = hours("00", "01", 60, (i) => i);
  changing(
    site,
    "history",
    (file) => file.writeSealed([...readingsOf("a.x", all), ...readingsOf("new_id.energy", counter)]),
  );
  await ends.stopped(async () => {
    changing(display, "sites/home", (file) => {
      file.writeSealed([
        ...readingsOf("a.x", onDisplay.filter((pair) => !hole(pair))),
        ...readingsOf("old_id.energy", counter),
      ]);
      const device = file.catalog.findDevice("a");
      thin(file, device, [keyOf(BLOCKS, device.number, hourOf(seconds("2026-01-01T03:00Z")))]);
    });
    await display.cli("forget", "--from", "2026-01-01T05:01Z", "--to", "2026-01-01T06:02Z", "--yes");
  });
  const bytes = await ends.run();
  const { time, value } = await display.history("a.x");
  assert.deepEqual(time.map((ms, i) => [ms / 1000, value[i]]), onDisplay.filter((pair) => !deleted(pair)));
  assert.deepEqual((await display.history("new_id.energy")).value, []);
  // An hour of this noise takes 11 kB.
  assert.ok(bytes < 25_000, `${bytes}`);
  await ends.stopped(() => {});
  await ends.run();
  const again = await ends.run();
  assert.ok(again < 1500, `${again}`);
});

Deno.test("a refill keeps to the day's bytes through restarts, says so, and goes on the next day, newest first", async () => {
  await using ends = await pair({ link: { refill: "40kB" } });
  const { site, display } = ends;
  changing(site, "history", (file) => file.writeSealed(readingsOf("a.x", hours("00", "05", 1, noise))));
  await site.start();
  await untilRefill(site, "paused");
  await until(
    "the display says so",
    async () => /link\.refill/.test((await display.get("health")).notices[0]?.message),
  );
  await site.stop("SIGKILL");
  await ends.run("paused");
  // Each connection has a greeting and a status besides.
  assert.ok(display.proxy.bytes > 30_000 && display.proxy.bytes < 40_000 + 2 * 1500, `${display.proxy.bytes}`);
  const { time } = await display.history("a.x");
  assert.deepEqual([time[0] > Date.parse("2026-01-01T01:00Z"), time.at(-1)], [
    true,
    Date.parse("2026-01-01T04:59:59Z"),
  ]);

  const state = JSON.parse(Deno.readTextFileSync(`${site.path}/data/refill.json`));
  site.write("data/refill.json", JSON.stringify({ ...state, since: state.since - DAY }));
  await ends.run();
  assert.equal(await exportOf(display), await exportOf(site));
});

Deno.test("readings whose times the link corrected are not sent again at their wrong times", async () => {
  await using ends = await pair();
  const { site, display } = ends;
  const stamped = readingsOf("a.power", hours("00", "01", 10, 100));
  changing(site, "history", (file) => file.writeSealed(stamped));
  const spool = await Spool.open(`${site.path}/data/spool`, 1e9, systemClock, "a boot with a wrong clock");
  await spool.append(stamped, true);
  spool.correctClock({ behind: 3 * DAY });
  await spool.close();
  await ends.run();
  assert.deepEqual((await display.history("a.power")).time, stamped.map(({ time }) => time + 3 * DAY));
});

Deno.test("values that kill -9 takes from the end of the spool are told at both ends, and come from history instead", async () => {
  await using ends = await pair();
  const { site, display } = ends;
  display.proxy.set("cut");
  await site.start();
  await site.post(readingsOf("a.x", hours("00", "01", 18, noise)));
  await site.stop("SIGKILL");
  const spool = `${site.path}/data/spool`;
  const log = `${spool}/${listFolder(spool).find((name) => name.endsWith(".log"))}`;
  Deno.truncateSync(log, Deno.statSync(log).size - 7);
  display.proxy.set("open");
  await site.start();
  const { link, notices } = await untilRefill(site, "done");
  assert.equal(link.spool.lost, 200);
  for (const [{ message }] of [notices, (await display.get("health")).notices]) {
    assert.match(message, /200 values were lost/);
  }
  assert.equal((await display.history("a.x")).value.length, 200);
});

Deno.test("values from before a change of unit keep their meaning when they are sent again", async () => {
  await using ends = await pair();
  const { site, display } = ends;
  const describe = (file, unit) =>
    file.describe([{ id: "m", name: "m", kind: "meter", quantities: { energy: { unit } } }]);
  const inKwh = readingsOf("m.energy", hours("01", "02", 600, (i) => (6 + i) / 10));
  changing(site, "history", (file) => {
    describe(file, "Wh");
    file.writeSealed(readingsOf("m.energy", hours("00", "01", 600, (i) => 100 * i)));
    describe(file, "kWh");
    file.writeSealed(inKwh);
  });
  await ends.run();
  assert.deepEqual((await display.history("m.energy")).value, Array.from({ length: 12 }, (_, i) => i / 10));

  // A display that knows only the later unit cannot take the earlier values.
  await ends.stopped(() => {
    Deno.removeSync(`${display.path}/data/sites`, { recursive: true });
    changing(display, "sites/home", (file) => describe(file, "kWh"));
  });
  await ends.run();
  assert.deepEqual((await display.history("m.energy")).value, inKwh.map(({ values }) => values.energy));
});

Deno.test("a counter whose unit has changed thirty times is refilled, each value in its own unit", async () => {
  await using ends = await pair();
  const readings = readingsOf("m.energy", hours("00", "05", 600, (i) => i % 2 ? i / 10 : 100 * i));
  changing(ends.site, "history", (file) =>
    readings.forEach((reading, i) => {
      file.describe([{ id: "m", name: "m", kind: "meter", quantities: { energy: { unit: i % 2 ? "kWh" : "Wh" } } }]);
      file.writeSealed([reading]);
    }));
  await ends.run();
  assert.deepEqual((await ends.display.history("m.energy")).value, Array.from({ length: 30 }, (_, i) => i / 10));
});

Deno.test("a metric that the display holds without a unit is refilled too", async () => {
  await using ends = await pair();
  const readings = readingsOf("m.level", hours("00", "02", 600, noise));
  const describe = (file, level) => file.describe([{ id: "m", name: "m", kind: "meter", quantities: { level } }]);
  changing(ends.site, "history", (file) => {
    describe(file, { unit: "m" });
    file.writeSealed(readings);
  });
  await ends.stopped(() =>
    changing(ends.display, "sites/home", (file) => {
      describe(file, {});
      file.writeSealed(readings.slice(-1));
    })
  );
  await ends.run();
  assert.deepEqual((await ends.display.history("m.level")).value, readings.map(({ values }) => values.level));
});
