import assert from "node:assert/strict";
import { at, climb, kwhByDay } from "../../../tests/support/counters.ts";
import { pairsIn, readingsOf, TempHistory } from "../../../tests/support/history.ts";
import { finish, HistoryFile } from "./history_file.ts";
import { pruneByAge } from "./prune.ts";
import { renameDevice } from "./rename.ts";

const DAYS = [0, 1, 2, 3];
const EDGES = [...DAYS, 4].map((day) => at(day, "00:00"));
const SERIES = {
  energy_today: DAYS.flatMap((day) => climb(at(day, "00:00"), at(day, "23:55"), 0, 2.87, 300)),
  load_energy: climb(at(0, "00:00"), at(3, "23:55"), 50, 61.51, 300),
  voltage: climb(at(0, "00:00"), at(3, "23:55"), 12, 13.151, 300),
};

/** A device that is `a` up to `change`, and `b` from then on. */
function record(file, change, isPruned) {
  const readings = Object.entries(SERIES).flatMap(([quantity, pairs]) =>
    pairs.flatMap((pair) => readingsOf(`${pair[0] < change ? "a" : "b"}.${quantity}`, [pair]))
  );
  file.writeSealed(readings);
  if (isPruned) finish(pruneByAge(file, 1, Date.now()));
}

for (const isPruned of [false, true]) {
  Deno.test(`two ids become the history that one would have had${isPruned ? ", also where seconds are gone" : ""}`, async () => {
    using always = new TempHistory();
    record(always, 0, isPruned);
    for (const change of [at(1, "12:10"), at(2, "23:00"), at(3, "12:10"), Infinity]) {
      using file = new TempHistory();
      record(file, change, isPruned);
      file.records.transaction(() => renameDevice(file, file.catalog.findDevice("a"), "b"));
      using saved = new HistoryFile(file.records.path, "snapshot");
      assert.deepEqual(saved.catalog.list(), always.catalog.list());
      for (const id of Object.keys(SERIES).map((quantity) => `b.${quantity}`)) {
        assert.deepEqual(await pairsIn(saved, id), await pairsIn(always, id));
        assert.deepEqual(saved.summarize(id, EDGES), always.summarize(id, EDGES));
      }
      // Without seconds, the one step from the old id's last reading to the new one's first is not known.
      const short = isPruned && change <= at(2, "23:00") ? Math.floor((change - EDGES[0]) / 86_400) : -1;
      const expected = (await kwhByDay(always, 4)).map((kwh, day) => day === short ? 5.74 : kwh);
      assert.deepEqual(await kwhByDay(saved, 4), expected, `${change}`);
    }
  });
}

Deno.test("joined values are converted to the new id's unit, and units of different kinds are refused", async () => {
  using file = new TempHistory();
  const device = (id, unit) => ({ id, name: id, kind: "meter", quantities: { energy: { unit } } });
  file.describe([device("a", "Wh"), device("b", "kWh"), device("c", "V")]);
  file.writeSealed([
    ...readingsOf("a.energy", [[at(0, "10:00"), 1500]]),
    ...readingsOf("b.energy", [[at(0, "11:00"), 2]]),
  ]);
  assert.throws(() => renameDevice(file, file.catalog.findDevice("a"), "c"), /a.energy is in Wh and c.energy in V/);
  renameDevice(file, file.catalog.findDevice("a"), "b");
  assert.deepEqual(await pairsIn(file, "b.energy"), [[at(0, "10:00"), 1.5], [at(0, "11:00"), 2]]);
  assert.deepEqual(await kwhByDay(file), [0.5]);
});
