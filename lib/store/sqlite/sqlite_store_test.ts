import assert from "node:assert/strict";
import { DatabaseSync } from "node:sqlite";
import { FakeClock } from "../../../tests/support/fake_clock.ts";
import { seconds, tempFolder } from "../../../tests/support/helpers.ts";
import { keepUp, pairsIn, readingsOf, steady, totalsIn } from "../../../tests/support/history.ts";
import { DAY, HOUR, MINUTE } from "../../util/duration.ts";
import { listFolder, removeIfThere } from "../../util/files.ts";
import { Recorder } from "../recorder.ts";
import { storageHealth } from "../storage_health.ts";
import { BLOCKS, hourOf, keyOf } from "./keys.ts";
import { SqliteStore } from "./sqlite_store.ts";

const wobble = (i) => 200 + (i * 7919) % 53;

/** A store on a clock that the test moves, with a recorder in front of it. */
async function rig(start, retention) {
  const folder = tempFolder();
  const clock = new FakeClock(start);
  const path = `${folder.path}/history.db`;
  const self = {
    folder: folder.path,
    path,
    clock,
    async open() {
      self.store = new SqliteStore(path, clock, retention);
      await self.store.open();
      await keepUp(self.store);
      self.recorder = new Recorder(self.store, clock, () => {});
    },
    async close() {
      await self.recorder.close();
      await self.store.close();
    },
    /** Records 360 W every `step` ms for a while. */
    async run(ms, step = 1000) {
      for (let passed = 0; passed < ms; passed += step) {
        self.recorder.record({ device: "a", time: clock.now(), values: { power: 360 } });
        await clock.advance(step);
        if (passed % MINUTE === 0) await keepUp(self.store);
      }
      await self.recorder.flush();
    },
    notices: () =>
      storageHealth(self.store.status(), self.recorder, clock.now(), "UTC").notices.map(({ message }) => message)
        .join(),
    async [Symbol.asyncDispose]() {
      await self.close();
      folder[Symbol.dispose]();
    },
  };
  await self.open();
  return self;
}

Deno.test("ten minutes recorded on a wrong Monday end up on Thursday, and the real Monday is untouched", async () => {
  await using site = await rig("2026-03-02T08:00Z");
  const realMonday = steady("2026-03-02T08:00Z", "2026-03-02T08:05Z", 1, 720);
  await site.store.write(readingsOf("a.power", realMonday));
  await site.run(10 * MINUTE);
  site.clock.set("2026-03-05T14:10Z");
  await site.run(MINUTE);
  assert.deepEqual(await pairsIn(site.store, "a.power"), [
    ...realMonday,
    ...steady("2026-03-05T14:00Z", "2026-03-05T14:11Z", 1, 360),
  ]);
  const days = await totalsIn(site.store, "2026-03-02", "2026-03-06");
  assert.deepEqual(Object.values(days).map(({ energy }) => energy["a.power"]), [0.06, undefined, undefined, 0.066]);
});

Deno.test("hours recorded by a wrong clock, and sealed since, are marked as uncertain", async () => {
  await using site = await rig("2026-03-02T08:00Z");
  await site.run(2 * HOUR, MINUTE);
  site.clock.set("2026-03-05T10:00Z");
  await site.run(MINUTE);
  assert.deepEqual(site.store.status().uncertain, [{
    from: Date.parse("2026-03-02T08:00Z"),
    to: Date.parse("2026-03-02T10:00:04.800Z"),
    shift: 3 * DAY,
  }]);
  assert.match(site.notices(), /The clock was 3 d behind.*2026-03-02 08:00 to 2026-03-02 10:00 are uncertain/);
});

for (const year of [2120, 2031]) {
  Deno.test(`five minutes of a clock that says ${year} delete nothing, and leave no stray values`, async () => {
    await using site = await rig("2026-03-02T08:00Z", { keep: 30 * DAY });
    const old = steady("2026-02-20T00:00Z", "2026-03-01T00:00Z", 600, 1);
    await site.store.write(readingsOf("a.power", old));
    await site.run(7 * HOUR, MINUTE);
    site.clock.set(`${year}-01-01T00:00Z`);
    await site.run(5 * MINUTE, MINUTE);
    site.clock.set("2026-03-02T15:05Z");
    await site.run(HOUR, MINUTE);
    assert.deepEqual(await pairsIn(site.store, "a.power"), [
      ...old,
      ...steady("2026-03-02T08:00Z", "2026-03-02T16:05Z", 60, 360),
    ]);
    assert.equal(site.notices(), "");
  });
}

Deno.test("a machine that sleeps keeps its readings where they were", async () => {
  await using site = await rig("2026-03-02T08:00Z");
  await site.run(5000);
  site.clock.suspend(HOUR);
  await site.run(1000);
  assert.deepEqual((await pairsIn(site.store, "a.power")).map(([at]) => at - seconds("2026-03-02T08:00Z")), [
    0,
    1,
    2,
    3,
    4,
    3605,
  ]);
});

async function tenDays(retention) {
  const site = await rig("2026-03-11T00:30Z", retention);
  const power = readingsOf("a.power", steady("2026-03-01T00:00Z", "2026-03-11T00:00Z", 5, wobble));
  const counter = readingsOf("b.energy", steady("2026-03-01T00:00Z", "2026-03-11T00:00Z", 60, (i) => i / 100));
  const readings = [...power, ...counter.filter((_, i) => i < 1000 || i > 2000)];
  await site.store.write(readings);
  const days = Array.from({ length: 11 }, (_, i) => seconds("2026-03-01") + i * 86_400);
  const figures =
    async () => [await totalsIn(site.store, "2026-03-01", "2026-03-11"), await site.store.summarize("a.power", days)];
  const before = await figures();
  await site.close();
  await site.open();
  return Object.assign(site, { readings, counter, figures, before });
}

Deno.test("retention by age drops the oldest seconds in steps, between writes, and changes no rollup or total", async () => {
  await using site = await tenDays({ keep: 3 * DAY });
  await site.clock.advance(11 * MINUTE);
  const live = [];
  while (await site.store.upkeep()) {
    live.push([seconds("2026-03-11T00:41Z") + live.length, 1]);
    await site.store.write(readingsOf("c.level", live.slice(-1)), true);
  }
  assert.ok(live.length > 5);
  assert.deepEqual(await pairsIn(site.store, "c.level"), live);
  assert.equal((await pairsIn(site.store, "a.power"))[0][0], seconds("2026-03-07T23:00Z"));
  assert.deepEqual(await site.figures(), site.before);
  assert.match(site.notices(), /Seconds before 2026-03-07 23:00 were dropped by the retention limit/);

  // Neither a repeat of part of what was dropped, nor a late counter whose rise is booked already, counts twice.
  await site.store.write([...site.readings.slice(100, 200), ...site.counter.slice(1000, 2001)]);
  assert.deepEqual(await site.figures(), site.before);
  await site.close();
  await site.open();
  assert.deepEqual(await site.figures(), site.before);
});

Deno.test("retention by free disk gives room back, and never drops the last day", async () => {
  await using site = await tenDays({ minFree: 2 ** 60 });
  await using unlimited = await tenDays();
  assert.equal((await pairsIn(site.store, "a.power"))[0][0], seconds("2026-03-09T23:00Z"));
  assert.ok(Deno.statSync(site.path).size < Deno.statSync(unlimited.path).size / 2);
  assert.deepEqual(await site.figures(), site.before);
  assert.match(site.notices(), /to keep room on the disk/);
});

Deno.test("with no limits, nothing is ever dropped", async () => {
  await using site = await tenDays();
  await site.clock.advance(HOUR);
  site.clock.set("2046-01-01");
  await keepUp(site.store);
  assert.equal((await pairsIn(site.store, "a.power")).length, 172_800);
});

Deno.test("whichever page is zeroed, the file is kept, recording resumes, and only that page's hours are lost", async () => {
  await using site = await rig("2026-03-03T00:30Z");
  const written = steady("2026-03-01T00:00Z", "2026-03-02T00:00Z", 2, (i) => (i * i * 7919) % 211);
  await site.store.write(readingsOf("a.power", written));
  const totals = await totalsIn(site.store, "2026-03-01", "2026-03-02");
  await site.close();
  await site.open();
  await site.close();
  const [whole, names] = [Deno.readFileSync(site.path), Deno.readFileSync(`${site.folder}/history.names.json`)];
  let wholeTotals = 0;
  for (let offset = 0; offset < whole.length; offset += 4096) {
    for (const name of listFolder(site.folder)) removeIfThere(`${site.folder}/${name}`);
    const damaged = whole.slice().fill(0, offset, offset + 4096);
    Deno.writeFileSync(site.path, damaged);
    Deno.writeFileSync(`${site.folder}/history.names.json`, names);
    await site.open();
    await site.run(2000);
    const found = await pairsIn(site.store, "a.power");
    const old = new Map(written);
    assert.deepEqual(found.splice(-2).map(([, value]) => value), [360, 360]);
    assert.ok(found.every(([second, value]) => old.get(second) === value));
    assert.ok(found.length >= written.length * 0.75, `${found.length} values are left with offset ${offset} zeroed`);
    const { file } = site.store.status().damage;
    assert.deepEqual(Deno.readFileSync(`${site.folder}/${file}`), damaged);
    assert.ok(site.notices().includes(`The damaged file is kept as ${file}`));
    const now = await totalsIn(site.store, "2026-03-01", "2026-03-02");
    if (Math.abs(now["2026-03-01"].energy["a.power"] - totals["2026-03-01"].energy["a.power"]) < 0.001) wholeTotals++;
    await site.close();
  }
  assert.ok(wholeTotals >= whole.length / 4096 - 2, "totals outlive the blocks, unless their own page is the one");
});

Deno.test("damage that a query runs into is recovered from, with what was still in the journal", async () => {
  await using site = await tenDays();
  await site.close();
  await site.open();
  await site.run(3000);
  {
    // Another writer makes SQLite drop its cache, as hours of running would.
    using other = new DatabaseSync(site.path);
    other.prepare("UPDATE records SET data = zeroblob(100) WHERE key = ?").run(
      keyOf(BLOCKS, 0, hourOf(seconds("2026-03-05"))),
    );
  }
  assert.equal((await pairsIn(site.store, "a.power")).length, 172_800 - 720 + 3);
  assert.deepEqual(await site.figures(), site.before);
  assert.match(site.notices(), /1 h of seconds could not be recovered; their summaries and totals remain/);
});

Deno.test("a data folder that is deleted under a running store is noticed, and recording resumes", async () => {
  await using site = await rig("2026-03-02T08:00Z");
  await site.run(2000);
  Deno.removeSync(site.folder, { recursive: true });
  await site.run(3000);
  await site.close();
  await site.open();
  assert.equal((await pairsIn(site.store, "a.power")).length, 3);
});

Deno.test("a metric that is given a unit later gets its energy for the past too", async () => {
  await using site = await rig("2026-03-02T08:00Z");
  await site.store.write(readingsOf("a.draw", steady("2026-03-01T10:00Z", "2026-03-01T11:00Z", 1, 2)));
  await site.close();
  await site.open();
  await site.store.describe([{ id: "a", name: "a", kind: "meter", quantities: { draw: { unit: "kW" } } }]);
  await keepUp(site.store);
  assert.deepEqual((await totalsIn(site.store, "2026-03-01", "2026-03-02"))["2026-03-01"].energy, { "a.draw": 2 });
});

Deno.test("a file from a newer Skerry, or from another program, is refused and left as it is", async () => {
  for (
    const [sql, message] of [["PRAGMA user_version = 2", /has format 2.*Upgrade/], [
      "PRAGMA application_id = 7",
      /not a Skerry file/,
    ]]
  ) {
    await using site = await rig("2026-03-02T08:00Z");
    await site.close();
    const db = new DatabaseSync(site.path);
    db.exec(sql);
    db.close();
    const before = Deno.readFileSync(site.path);
    await assert.rejects(new SqliteStore(site.path, site.clock).open(), message);
    assert.deepEqual(Deno.readFileSync(site.path), before);
  }
});
