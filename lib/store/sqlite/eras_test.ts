import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { at, climb, kwhByDay, spaced } from "../../../tests/support/counters.ts";
import { FakeClock } from "../../../tests/support/fake_clock.ts";
import { tempFolder } from "../../../tests/support/helpers.ts";
import { pairsIn, readingsOf, TempHistory, totalsIn } from "../../../tests/support/history.ts";
import { Recorder } from "../recorder.ts";
import { UnitLog } from "../unit_log.ts";
import { finish, HistoryFile } from "./history_file.ts";
import { pruneByAge } from "./prune.ts";

const describe = (file, quantities) => file.describe([{ id: "d", name: "d", kind: "meter", quantities }]);
const IN_WH = climb(at(0, "10:00"), at(0, "10:50"), 12_000, 12_500);
const IN_KWH = climb(at(0, "10:51"), at(0, "11:40"), 12.51, 13);
const WHOLE = climb(at(0, "10:00"), at(0, "11:40"), 12, 13);

async function hasWholeCounter(file) {
  assert.deepEqual(await kwhByDay(file), [1]);
  assert.deepEqual(await pairsIn(file, "d.energy"), WHOLE);
  assert.deepEqual(file.summarize("d.energy", [at(0, "00:00"), at(0, "10:45"), at(0, "11:00"), at(0, "11:00:30")]), {
    min: [12, 12.45, 12.6],
    mean: [12.22, 12.52, 12.6],
    max: [12.44, 12.59, 12.6],
  });
  assert.deepEqual(file.read(["d.energy"], 0, at(0, "10:01"), true).series[0].values, [12_000]);
}

for (const sealed of [false, true]) {
  Deno.test(`a counter that goes from Wh to kWh keeps its 0.5 kWh and its values, ${sealed ? "sealed" : "in the journal"}`, async () => {
    using file = new TempHistory();
    describe(file, { energy: { unit: "Wh" } });
    file.write(readingsOf("d.energy", IN_WH));
    if (sealed) file.sealNow();
    describe(file, { energy: { unit: "kWh" } });
    assert.deepEqual(await kwhByDay(file), [0.5]);
    assert.deepEqual(file.latest(Date.now())[0].values, { energy: 12.5 });
    file.write(readingsOf("d.energy", IN_KWH));
    await hasWholeCounter(file);
    file.sealNow();
    assert.equal(file.catalog.wronglyBooked(), undefined);
    using reopened = new HistoryFile(file.records.path);
    await hasWholeCounter(reopened);
    // As when an export is imported again.
    reopened.writeSealed(readingsOf("d.energy", WHOLE));
    await hasWholeCounter(reopened);
  });
}

Deno.test("a history with revision 2 of the catalog opens with its units' past", async () => {
  using folder = tempFolder();
  cpSync(`${import.meta.dirname}/../../../tests/fixtures/catalog-2`, folder.path, { recursive: true });
  using file = new HistoryFile(`${folder.path}/history.db`);
  await hasWholeCounter(file);
});

Deno.test("a backlog in the old unit may come after the new description, in any order, and be described again", async () => {
  for (const stored of [0, 20]) {
    using file = new TempHistory();
    if (stored) describe(file, { energy: { unit: "Wh" } });
    file.write(readingsOf("d.energy", IN_WH.slice(0, stored)));
    const changed = { energy: { unit: "kWh", earlier: [{ until: at(0, "10:50:30"), unit: "Wh" }] } };
    for (const pairs of [IN_KWH, IN_WH]) {
      describe(file, changed);
      file.write(readingsOf("d.energy", pairs));
      file.sealNow();
    }
    await hasWholeCounter(file);
  }
});

Deno.test("a counter shows by itself where its backlog changes unit, if its source does not say", async () => {
  using file = new TempHistory();
  describe(file, { energy: { unit: "Wh" } });
  file.write(readingsOf("d.energy", IN_WH.slice(0, 10)));
  describe(file, { energy: { unit: "kWh" } });
  file.write(readingsOf("d.energy", IN_WH.slice(10, 30)));
  file.sealNow();
  using restarted = new HistoryFile(file.records.path);
  restarted.write(readingsOf("d.energy", [...IN_WH.slice(30), ...IN_KWH]));
  await hasWholeCounter(restarted);
});

Deno.test("power and temperature keep their meaning through several changes, also where the seconds are gone", async () => {
  using file = new TempHistory();
  [["W", 1500, "°C", 20], ["kW", 1.5, "°F", 68], ["W", 1500, "K", 293.15], ["kW", 1.5, "°F", 68]].forEach(
    ([unit, power, scale, temperature], day) => {
      describe(file, { power: { unit }, temperature: { unit: scale } });
      const readings = (id, value) => readingsOf(id, spaced(at(day, "00:00"), 600, Array(144).fill(value)));
      file.write([...readings("d.power", power), ...readings("d.temperature", temperature)]);
      file.sealNow();
      finish(pruneByAge(file, 1, Date.now()));
    },
  );
  const edges = [0, 1, 2, 3, 4].map((day) => at(day, "00:00"));
  assert.deepEqual(await kwhByDay(file, 3), [36, 36, 36]);
  assert.deepEqual(file.energy(edges).map(({ peaks }) => peaks["d.power"]), Array(4).fill(1500));
  assert.deepEqual(file.summarize("d.power", edges).mean, Array(4).fill(1.5));
  assert.deepEqual(file.summarize("d.temperature", edges).max, Array(4).fill(68));
  assert.deepEqual(new Set((await pairsIn(file, "d.temperature")).map(([, value]) => value)), new Set([68]));
});

Deno.test("a corrected divisor or unit adds no energy, and the old register's wrap stays one", async () => {
  for (
    const [after, values] of [[{ unit: "kWh", wraps: 65_536 }, [2, 3, 4]], [{ unit: "MWh" }, [0.002, 0.003, 0.004]]]
  ) {
    using file = new TempHistory();
    describe(file, { energy: { unit: "kWh", wraps: 6553.6 } });
    file.write(readingsOf("d.energy", spaced(at(0, "10:00"), 60, [6553.4, 0.1, 0.2])));
    describe(file, { energy: after });
    file.write(readingsOf("d.energy", spaced(at(0, "10:03"), 60, values)));
    assert.deepEqual(await kwhByDay(file), [2.4]);
  }
});

Deno.test("what measured something else goes on under another name, and a mere spelling changes nothing", async () => {
  using file = new TempHistory();
  describe(file, { flow: { unit: "W" }, meter: { unit: "units" } });
  file.write(readingsOf("d.flow", spaced(at(0, "10:00"), 1, Array(36).fill(1000))));
  file.writeSealed(readingsOf("d.meter", spaced(at(0, "10:00"), 60, [1, 2])));
  describe(file, { flow: { unit: "A" }, meter: { unit: "kWh" } });
  file.write(readingsOf("d.flow", [[at(0, "09:00"), 0], [at(0, "11:00"), 80]]));
  describe(file, { flow: { unit: "amps" } });
  assert.deepEqual(await pairsIn(file, "d.flow"), [[at(0, "11:00"), 80]]);
  assert.equal((await pairsIn(file, "d.flow_old")).length, 37);
  assert.equal((await totalsIn(file, "2026-01-10", "2026-01-11"))["2026-01-10"].energy["d.flow_old"], 0.01);
  assert.equal(file.catalog.wronglyBooked().id, "d.meter");
});

Deno.test("readings on both sides of a change may share a batch, and even a second", async () => {
  for (const wait of [100, 900]) {
    using file = new TempHistory();
    const clock = new FakeClock("2026-01-10T10:00Z");
    const [units, recorder] = [new UnitLog(clock), new Recorder(file, clock, () => {})];
    const info = { id: "d", name: "d", kind: "meter" };
    const read = async (unit, power, pause) => {
      const device = { ...info, quantities: units.dated("d", { power: { unit } }) };
      recorder.describe(device);
      await clock.advance(pause);
      const reading = { device: "d", time: clock.now(), values: { power } };
      if (units.claimsSecond(reading)) recorder.describe(device);
      recorder.record(reading);
    };
    for (let i = 0; i < 7; i++) await read("W", 2000, 1000);
    await clock.advance(300);
    await read("kW", 2, wait);
    await read("kW", 2, 1000);
    await recorder.close();
    assert.deepEqual(new Set((await pairsIn(file, "d.power")).map(([, kw]) => kw)), new Set([2]));
  }
});
