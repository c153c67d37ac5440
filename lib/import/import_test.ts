import assert from "node:assert/strict";
import { FakeClock } from "../../tests/support/fake_clock.ts";
import { tempFolder } from "../../tests/support/helpers.ts";
import { keepUp, pairsIn, readingsOf, steady, totalsIn } from "../../tests/support/history.ts";
import { readingOptions } from "../csv/options.ts";
import { SqliteStore } from "../store/sqlite/sqlite_store.ts";
import { HistoryFile } from "../store/sqlite/history_file.ts";
import { forget } from "../store/sqlite/forget.ts";
import { COUNTERS, JOURNAL } from "../store/sqlite/keys.ts";
import { pruneByAge } from "../store/sqlite/prune.ts";
import { rebuildMetric } from "../store/sqlite/rebuild.ts";
import { renameDevice } from "../store/sqlite/rename.ts";
import { listFolder } from "../util/files.ts";
import { applyImport, prepareImport, takeBackImport } from "./mod.ts";
import { rehearse, stageFile } from "./read_file.ts";
import { stagedPathIn } from "./scratch.ts";

const NOW = Date.parse("2026-06-01T00:00Z");
const at = (day, time = "00:00") => `2026-01-${String(day).padStart(2, "0")}T${time}Z`;
const second = (...when) => Date.parse(at(...when)) / 1000;
const csv = (heading, pairs) =>
  `time,${heading}\n${pairs.map(([time, value]) => `${new Date(1000 * time).toISOString()},${value}\n`).join("")}`;
const changes = (entity, rows) =>
  `entity_id,state,last_changed\n${rows.map(([time, state]) => `sensor.${entity},${state},${time}\n`).join("")}`;

/** A store on a real file, with the ways in and out that a running Skerry has. */
class History {
  folder = tempFolder();
  path = `${this.folder.path}/history.db`;
  store = new SqliteStore(this.path, new FakeClock(NOW), { timezone: "UTC" });

  async measure(metric, pairs, unit) {
    const [id, quantity] = metric.split(".");
    if (unit) await this.store.describe([{ id, name: id, kind: "charger", quantities: { [quantity]: { unit } } }]);
    await this.store.write(readingsOf(metric, pairs));
  }

  /** Seals the journal. `change` has the file to itself meanwhile. */
  async restart(change) {
    await this.store.close();
    if (change) {
      using file = new HistoryFile(this.path);
      file.records.transaction(() => change(file));
    }
    this.store = new SqliteStore(this.path, new FakeClock(NOW), { timezone: "UTC" });
    await this.store.open();
  }

  fileOf(text, { overwrite, ...flags } = {}) {
    Deno.writeTextFileSync(`${this.folder.path}/in.csv`, text);
    return { path: `${this.folder.path}/in.csv`, reading: readingOptions(flags), overwrite, timezone: "UTC", now: NOW };
  }

  /** As `prepareImport`, without the time that a thread takes to start. */
  async prepare(text, flags) {
    await this.store.retain({ timezone: "UTC" });
    await this.store.describe([]);
    const [file, scratch] = [this.fileOf(text, flags), Deno.makeTempDirSync({ dir: this.folder.path })];
    using snapshot = new HistoryFile(this.path, "snapshot");
    await stageFile(file, snapshot, scratch, () => {});
    return { report: rehearse(snapshot, scratch, file, () => {}), stagedPath: stagedPathIn(scratch) };
  }

  async import(text, flags) {
    const prepared = await this.prepare(text, flags);
    const { id, ...report } = await applyImport(this.store, prepared);
    assert.deepEqual(report, prepared.report, "the dry run told otherwise");
    return { id, ...report };
  }

  async kwh(metric, from, to, by = "day") {
    return Object.values(await totalsIn(this.store, from, to, by)).map(({ energy }) => energy[metric]);
  }

  async means(metric, from, step, count) {
    return (await this.store.summarize(metric, Array.from({ length: count + 1 }, (_, i) => from + i * step))).mean;
  }

  /** Every record of the file, once the journal is sealed. */
  async records() {
    let all;
    await this.restart(({ records }) =>
      all = records.keys(0, 2 ** 52).map((
        key,
      ) => [key, key >= COUNTERS && key < JOURNAL ? records.getJson(key) : records.get(key).toHex()])
    );
    return all;
  }

  async [Symbol.asyncDispose]() {
    await this.store.close();
    this.folder[Symbol.dispose]();
  }
}

const MAPPED = { map: ["*=pv.power"] };
const HOURLY = csv("Power (W)", [...steady(at(1), at(4), 3600, 1000), [second(4), 0]]);

Deno.test("a file is read on another thread without changing history, and a bad one leaves nothing", async () => {
  await using history = new History();
  await history.measure("pv.power", steady(at(2), at(2, "01:00"), 10, 500), "W");
  const before = await history.records();
  const shares = [];
  const prepared = await prepareImport(history.path, history.fileOf(HOURLY, MAPPED), {
    onProgress: (share) => shares.push(share),
  });
  assert.deepEqual([prepared.report.values, prepared.report.leftOut, prepared.report.columns[0].kwh], [72, 1, 71]);
  assert.ok(shares.length > 1 && shares.every((share, i) => share >= (shares[i - 1] ?? 0) && share <= 1));
  prepared.discard();
  const bad = { ...history.fileOf(`${HOURLY}soon,1\n`, { device: "new" }), name: "upload.csv" };
  await assert.rejects(prepareImport(history.path, bad), { name: "InputError", message: /^upload.csv, line 75/ });
  const stop = new AbortController();
  const cancelled = prepareImport(history.path, history.fileOf(HOURLY, MAPPED), { signal: stop.signal });
  stop.abort();
  await assert.rejects(cancelled, { name: "AbortError" });
  assert.deepEqual(listFolder(history.folder.path).filter((name) => /import/.test(name)), []);
  assert.deepEqual(await history.records(), before);
});

Deno.test("an import fills only unmeasured time, and taking it back restores every record", async () => {
  await using history = new History();
  await history.measure("pv.power", steady(at(2, "06:00:05"), at(2, "12:00:06"), 10, 500), "W");
  const before = await history.records();
  const { id, leftOut, columns } = await history.import(HOURLY, MAPPED);
  assert.deepEqual([id, leftOut, columns[0].leftOut], [1, 6, 6]);
  const days = await history.kwh("pv.power", at(1), at(4));
  assert.deepEqual(days.map((kwh) => Math.round(100 * kwh) / 100), [24, 20.5, 24]);
  const once = await history.records();
  assert.equal((await history.import(HOURLY, MAPPED)).id, undefined);
  assert.deepEqual(await history.records(), once);
  await history.import(csv("Yield (kWh),Level (%)", steady(at(1), at(4), 86_400, "3,50")), {
    device: "old",
    meaning: ["amount"],
  });
  assert.deepEqual((await history.store.imports()).map(({ id, onlyImported }) => [id, onlyImported.length]), [[1, 0], [
    2,
    2,
  ]]);
  for (const id of [1, 2]) await takeBackImport(history.store, id);
  assert.deepEqual(await history.records(), before);
});

Deno.test("--overwrite replaces the measured time that the file covers, until it is taken back", async () => {
  await using history = new History();
  await history.measure("pv.power", steady(at(3, "20:00"), at(4, "02:00"), 10, 500), "W");
  const before = await history.records();
  const { id, leftOut, columns } = await history.import(HOURLY, { ...MAPPED, overwrite: true });
  assert.deepEqual([leftOut, columns[0].replaced, columns[0].kwh], [0, 1441, 72]);
  assert.deepEqual((await history.kwh("pv.power", at(3), at(5))).map(Math.round), [24, 1]);
  await takeBackImport(history.store, id);
  assert.deepEqual(await history.records(), before);
});

Deno.test("a corrected file replaces an earlier import's values, and is taken back first", async () => {
  await using history = new History();
  await history.import(HOURLY, MAPPED);
  const first = await history.records();
  const { columns } = await history.import(HOURLY.replace(",1000", ",3000"), MAPPED);
  assert.deepEqual([columns[0].replaced, columns[0].kwh], [1, 74]);
  await assert.rejects(takeBackImport(history.store, 1), /Import 2, of in.csv, lies over import 1/);
  await takeBackImport(history.store, 2);
  assert.deepEqual(await history.records(), first);
  await assert.rejects(takeBackImport(history.store, 2), /no import 2/);
});

Deno.test("the report says when an earlier import of the file stays under other names", async () => {
  await using history = new History();
  const stays = ({ notes }) => notes.filter((note) => /take import 1 back first/.test(note));
  const day = (from) => csv("Power (W)", steady(at(from), at(from + 1), 3600, 100));
  await history.import(day(1), { device: "old" });
  assert.deepEqual(stays(await history.import(day(2), { device: "other" })), []);
  assert.match(stays(await history.import(day(1), { device: "solar" }))[0], /has old.power for the same time/);
});

Deno.test("an imported counter over measured power counts once, and the report says which counts", async () => {
  await using history = new History();
  await history.measure("pv.power", steady(at(2), at(5), 10, 500), "W");
  const counter = (days) =>
    csv("Meter (kWh)", Array.from({ length: 24 * days + 1 }, (_, i) => [second(1) + 3600 * i, 900 + 0.6 * i]));
  const flags = { device: "old", map: ["Meter (kWh)=pv.energy"] };
  const told = ({ notes }) => notes.some((note) => /measured pv.power .* counter pv.energy/.test(note));
  assert.equal(told((await history.prepare(counter(1), flags)).report), false);
  assert.equal(told(await history.import(counter(2), flags)), true);
  const [counted, measured] = [
    await history.kwh("pv.energy", at(1), at(5)),
    await history.kwh("pv.power", at(1), at(5)),
  ];
  assert.deepEqual([0, 1, 2, 3].map((i) => Math.round((counted[i] ?? 0) + (measured[i] ?? 0))), [14, 14, 12, 12]);
});

Deno.test("what is measured after an import outranks it, and stays when it is taken back", async () => {
  const late = steady(at(2, "05:30"), at(2, "07:30"), 10, 500);
  for (const isSealed of [false, true]) {
    await using history = new History();
    const { id } = await history.import(HOURLY, MAPPED);
    await history.measure("pv.power", late.map(([time, value]) => [time + 5, value]));
    await history.measure("other.level", [[at(5), 1]]);
    if (isSealed) await history.restart();
    await takeBackImport(history.store, id);
    assert.deepEqual(await pairsIn(history.store, "pv.power"), late.map(([time, value]) => [time + 5, value]));
    assert.deepEqual((await history.kwh("pv.power", at(1), at(4))).map((kwh) => kwh && Math.round(kwh)), [
      undefined,
      1,
      undefined,
    ]);
  }
});

Deno.test("a cancelled or power-cut import leaves nothing, while readings go on being recorded", async () => {
  const long = csv("Power (W),Total (kWh)", steady("2022-01-01", "2026-01-01", 6 * 3600, (n) => `${n % 7},${n}`));
  for (const isCut of [false, true]) {
    await using history = new History();
    const prepared = await history.prepare(long, { device: "old" });
    const stop = new AbortController();
    if (isCut) {
      await history.store.stepImport(await history.store.beginImport(prepared.stagedPath));
      assert.ok((await pairsIn(history.store, "old.power")).length > 0);
      await history.measure("pv.power", [[at(1), 1]]);
      await history.restart();
    } else {
      const onProgress = () => history.measure("pv.power", [[at(1), 1]]).then(() => stop.abort());
      await assert.rejects(applyImport(history.store, prepared, { signal: stop.signal, onProgress }), {
        name: "AbortError",
      });
    }
    await keepUp(history.store);
    assert.deepEqual([await history.store.imports(), (await history.store.devices()).map(({ id }) => id)], [[], [
      "pv",
    ]]);
    assert.deepEqual(await pairsIn(history.store, "pv.power"), [[second(1), 1]]);
    assert.equal((await history.records()).length, 6, "the catalog, and a block, three rollups and a day of pv.power");
    assert.doesNotMatch(Deno.readTextFileSync(`${history.folder.path}/history.names.json`), /old|total/);
  }
});

Deno.test("Skerry's own CSV comes back whole into a history with gaps, however short, and with the same totals", async () => {
  const all = steady(at(1, "22:00"), at(2, "02:00"), 2, (n) => 500 + Math.floor(n / 20) / 100);
  await using history = new History();
  await history.measure("pv.energy", all.filter((_, n) => n !== 7 && (n < 2000 || n > 5000) && n < 7000), "kWh");
  const { leftOut, values } = await history.import(csv("pv.energy", all));
  assert.deepEqual([leftOut, values], [0, all.length]);
  assert.deepEqual(await pairsIn(history.store, "pv.energy"), all);
  assert.deepEqual(await history.kwh("pv.energy", at(1), at(3)), [1.8, 1.79]);
});

Deno.test("the step between an imported counter and a measured one at another level is no energy", async () => {
  const imported = (level, from, to) => csv("Total (kWh)", steady(from, to, 3600, (n) => level + n));
  const flags = { map: ["*=pv.energy"] };
  const measured = (from, level) => steady(at(from), at(from, "10:01"), 600, (n) => level + n / 10);
  for (const level of [100, 430, 9000]) {
    for (const isImportFirst of [false, true]) {
      await using history = new History();
      if (!isImportFirst) await history.measure("pv.energy", measured(3, 500), "kWh");
      await history.import(imported(level, at(1), at(3)), flags);
      if (isImportFirst) await history.measure("pv.energy", measured(3, 500), "kWh");
      assert.deepEqual(await history.kwh("pv.energy", at(1), at(4)), [24, 23, 6], `${level}`);
    }
  }
  await using same = new History();
  await same.measure("pv.energy", measured(3, 500), "kWh");
  await same.import(imported(452, at(1), at(3)), flags);
  assert.deepEqual(await same.kwh("pv.energy", at(1), at(4)), [24, 24, 6]);

  await using outage = new History();
  await outage.measure("pv.energy", [...measured(1, 500), ...measured(3, 540)], "kWh");
  const before = await outage.records();
  const { id } = await outage.import(imported(70, at(2), at(2, "20:01")), flags);
  assert.deepEqual(await outage.kwh("pv.energy", at(1), at(4)), [6, 34, 6]);
  await takeBackImport(outage.store, id);
  assert.deepEqual(await outage.records(), before);
});

Deno.test("between an old imported counter and the measured one, amounts and power still count, in any order", async () => {
  const counter = [csv("Total (kWh)", steady(at(1), at(3, "00:01"), 900, (n) => 200 + n / 8)), {
    map: ["*=pv.energy"],
  }];
  const amounts = [csv("Yield (kWh)", [3, 4, 5].map((day) => [second(day), 7])), {
    map: ["*=pv.energy"],
    meaning: ["amount"],
  }];
  for (const files of [[counter, amounts], [amounts, counter]]) {
    await using history = new History();
    await history.measure("pv.power", steady(at(7), at(8), 10, 250), "W");
    await history.measure("pv.energy", steady(at(9), at(9, "10:01"), 600, (n) => 260 + n / 10), "kWh");
    for (const file of files) await history.import(...file);
    const days = Object.values(await totalsIn(history.store, at(1), at(10), "day"))
      .map(({ energy }) => Math.round((energy["pv.energy"] ?? 0) + (energy["pv.power"] ?? 0)));
    assert.deepEqual(days, [12, 12, 7, 7, 7, 0, 6, 0, 6]);
  }
});

Deno.test("a step that two imports of one meter have booked is not filled again by amounts", async () => {
  await using history = new History();
  for (const [day, level] of [[1, 200], [5, 248]]) {
    const file = csv("Total (kWh)", steady(at(day), at(day + 1, "00:01"), 900, (n) => level + n / 8));
    await history.import(file, { map: ["*=pv.energy"] });
  }
  await history.import(csv("Yield (kWh)", [2, 3, 4].map((day) => [second(day), 12])), {
    map: ["*=pv.energy"],
    meaning: ["amount"],
  });
  assert.equal((await history.kwh("pv.energy", at(1), at(7))).reduce((sum, kwh = 0) => sum + kwh), 60);
});

Deno.test("weeks between two imports of one meter are a gap, which amounts can fill", async () => {
  await using history = new History();
  for (const [day, level] of [[1, 200], [21, 440]]) {
    const file = csv("Total (kWh)", steady(at(day), at(day + 1, "00:01"), 900, (n) => level + n / 8));
    await history.import(file, { map: ["*=pv.energy"] });
  }
  await history.import(csv("Yield (kWh)", [18, 19, 20].map((day) => [second(day), 9])), {
    map: ["*=pv.energy"],
    meaning: ["amount"],
  });
  assert.deepEqual(await history.kwh("pv.energy", at(17), at(22)), [undefined, 9, 9, 9, 12]);
});

Deno.test("a charger's flow counts once, whichever of its columns are joined to a measured device", async () => {
  const rows = Array.from(
    { length: 25 },
    (_, i) => `2026-01-01 ${Math.floor(i / 4) + 10}:${i % 4 * 15 || "00"}:00,410,${i / 10},${50 + i / 10},400`,
  );
  const file = [
    `timestamp${",Solar Charger [279]".repeat(4)}`,
    "UTC (+00:00),PV power,Yield today,User yield,Battery watts",
    ",W,kWh,kWh,W",
    ...rows,
  ].join("\n");
  const joins = [["*User yield=pv.energy"], ["*Yield today=pv.energy"], ["*watts=pv.power"], [
    "Solar Charger [279]=pv",
  ]];
  for (const map of [...joins, [...joins[0], ...joins[2]]]) {
    await using history = new History();
    await history.measure("pv.power", steady(at(7), at(7, "01:00"), 10, 250), "W");
    await history.measure("pv.energy", steady(at(7), at(7, "01:00"), 600, (n) => 900 + n / 10), "kWh");
    const { columns } = await history.import(file, { map });
    const [{ energy }] = Object.values(await totalsIn(history.store, at(1), at(2), "day"));
    const counted = Object.entries(energy).filter(([, kwh]) => kwh);
    assert.deepEqual(counted.map(([metric, kwh]) => [metric.slice(0, 3), kwh.toFixed(1)]), [["pv.", "2.4"]], `${map}`);
    assert.ok(columns.every(({ group, kwh, note }) => group === "Solar Charger [279]" && (kwh || /flow/.test(note))));
  }
});

Deno.test("energy that is put beside a device's own, and not joined to it, is told", async () => {
  await using history = new History();
  await history.measure("pv.power", steady(at(7), at(7, "01:00"), 10, 250), "W");
  const file = csv("Solar yield (kWh)", [3, 4, 5].map((day) => [second(day), 7]));
  const noteOf = async (flags) =>
    (await history.prepare(file, { meaning: ["amount"], ...flags })).report.columns[0].note;
  assert.match(await noteOf({ device: "pv" }), /counted apart from that of pv.power/);
  assert.equal(await noteOf({ map: ["*=pv.power"] }), undefined);
});

const STEADY = changes("pv_power", [
  [at(1), 100],
  [at(3, "12:00"), "unavailable"],
  [at(4), 400],
  [at(4, "00:01"), 200],
  [at(6), 0],
]);

Deno.test("a steady value is no gap at any zoom or in energy, and an unavailable one is", async () => {
  await using history = new History();
  await history.import(STEADY, { ...MAPPED, unit: ["*=W"] });
  for (const isPruned of [false, true]) {
    if (isPruned) {
      await history.measure("other.level", steady(at(10), at(12), 3600, 1));
      await history.restart((file) => [...pruneByAge(file, 1, NOW)]);
    }
    assert.deepEqual(await history.kwh("pv.power", at(1), at(6)), [2.4, 2.4, 1.2, 4.803333, 4.8]);
    assert.deepEqual(await history.means("pv.power", second(2, "10:00:07"), 3, 3), [100, 100, 100]);
    assert.deepEqual(await history.means("pv.power", second(3, "11:00"), 1800, 4), [100, 100, null, null]);
    assert.deepEqual(await history.means("pv.power", second(2), 43_200, 4), [100, 100, 100, null]);
    if (isPruned) continue;
    assert.deepEqual(await history.means("pv.power", second(4), 600, 2), [220, 200]);
    assert.deepEqual((await history.means("pv.power", second(4), 86_400, 2)).map(Math.round), [201, 200]);
  }
  await takeBackImport(history.store, 1);
  assert.deepEqual(await history.kwh("pv.power", at(1), at(4)), Array(3).fill(undefined));
  assert.ok((await history.records()).every(([key]) => key < 4 * 2 ** 48), "no ledger is left");
});

Deno.test("nothing holds into a forgotten range, and holds follow a device that is renamed or joined", async () => {
  await using history = new History();
  await history.import(STEADY, { ...MAPPED, unit: ["*=W"] });
  await history.measure("roof.power", [[at(9), 1]]);
  await history.restart((file) => {
    forget(file, [file.catalog.find("pv.power")], second(2), second(2, "06:00"));
    renameDevice(file, file.catalog.findDevice("pv"), "shed");
  });
  assert.deepEqual((await history.store.imports())[0].metrics, ["shed.power"]);
  const left = [2.4, undefined, undefined, 4.803333, 4.8];
  assert.deepEqual(await history.kwh("shed.power", at(1), at(6)), left);
  await history.restart((file) => renameDevice(file, file.catalog.findDevice("shed"), "roof"));
  assert.deepEqual([await history.kwh("roof.power", at(1), at(6)), await history.store.imports()], [left, []]);
});

Deno.test("hours whose seconds were dropped take only the values that were summarized there", async () => {
  await using history = new History();
  const measured = steady(at(1), at(1, "02:00"), 10, 500);
  await history.measure("pv.power", [...measured, ...steady(at(10), at(12), 3600, 1)], "W");
  await history.restart((file) => [...pruneByAge(file, 1, NOW)]);
  assert.equal((await history.import(HOURLY, MAPPED)).leftOut, 2);
  assert.equal((await history.import(csv("pv.power", measured))).leftOut, 0);
  assert.deepEqual(await pairsIn(history.store, "pv.power", 0, second(1, "02:00")), measured);
});

Deno.test("any imports over any measured hours come out again without a trace, and totals are as if booked afresh", async () => {
  let seed = Number(Deno.env.get("SEED") ?? 1);
  const below = (limit) => (seed = seed * 48_271 % 2_147_483_647) % limit;
  const run = (step, valueAt) => {
    const [start, level] = [second(1) + below(5 * 86_400), 100 * below(5)];
    return Array.from({ length: 3 + below(40) }, (_, n) => [start + n * step, valueAt(n, level)]);
  };
  const [watts, total] = [() => 100 * below(9), (n, level) => level + n / 10];
  for (let round = 0; round < 3 * Number(Deno.env.get("RUNS") ?? 1); round++) {
    await using history = new History();
    for (let n = 0; n < 3; n++) {
      await history.measure("pv.power", run(60 + below(600), watts), "W");
      await history.measure("pv.load_energy", run(60 + below(600), total), "kWh");
    }
    const earlier = [];
    for (let n = 0; n < 4; n++) {
      const before = await history.records();
      const [step, overwrite] = [[300, 3600, 20_000][below(3)], !below(3)];
      const { id } = below(3)
        ? await history.import(csv("Power (W)", run(step, watts)), {
          ...MAPPED,
          overwrite,
          meaning: [below(2) ? "*=changes" : "*=reading"],
        })
        : await history.import(csv("Total (kWh)", run(step, total)), {
          map: ["*=pv.load_energy"],
          overwrite,
          meaning: ["counter"],
        });
      if (id) earlier.unshift([id, before]);
      const totals = await totalsIn(history.store, at(1), at(20), "hour");
      await history.restart((file) => file.catalog.metrics.forEach((metric) => [...rebuildMetric(file, metric)]));
      assert.deepEqual(await totalsIn(history.store, at(1), at(20), "hour"), totals);
    }
    for (const [id, before] of earlier) {
      await takeBackImport(history.store, id);
      assert.deepEqual(await history.records(), before);
    }
  }
});
