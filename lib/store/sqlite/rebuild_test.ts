import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { at, climb, kwhByDay, MISBOOKED } from "../../../tests/support/counters.ts";
import { FakeClock } from "../../../tests/support/fake_clock.ts";
import { tempFolder } from "../../../tests/support/helpers.ts";
import { keepUp, pairsIn, readingsOf } from "../../../tests/support/history.ts";
import { HistoryFile } from "./history_file.ts";
import { rebuildMetric } from "./rebuild.ts";
import { SqliteStore } from "./sqlite_store.ts";

/** The second day's seconds were dropped, so its total has to stay. */
const CORRECTED = [0.6, 30.59, 0.6, 0.6, 0.6, 0.6];

function releasedHistory() {
  const folder = tempFolder();
  cpSync(`${import.meta.dirname}/../../../tests/fixtures/counters-1`, folder.path, { recursive: true });
  return Object.assign(folder, { file: `${folder.path}/history.db` });
}

async function opened(path) {
  const store = new SqliteStore(path, new FakeClock("2026-01-16T12:00Z"));
  await store.open();
  return Object.assign(store, { [Symbol.asyncDispose]: () => store.close() });
}

Deno.test("totals of the first release are worked out again where there are seconds, and no value changes", async () => {
  using folder = releasedHistory();
  await using store = await opened(folder.file);
  assert.deepEqual(await kwhByDay(store, 6), CORRECTED);
  assert.deepEqual(await pairsIn(store, "d.energy"), MISBOOKED.filter(([time]) => time >= at(2, "00:00")));
  await keepUp(store);
  using saved = new HistoryFile(folder.file, "snapshot");
  assert.equal(saved.catalog.wronglyBooked(), undefined);
});

Deno.test("cut off after any step of that, each day is old or new, and the next start finishes it", async () => {
  for (const steps of [0, 1, 2]) {
    using folder = releasedHistory();
    const killed = new HistoryFile(folder.file);
    const job = rebuildMetric(killed, killed.catalog.wronglyBooked());
    for (let i = 0; i < steps; i++) assert.ok(!job.next().done);
    killed.write(readingsOf("d.energy", climb(at(6, "08:00"), at(6, "08:10"), 503.6, 503.7)));
    const midway = CORRECTED.map((kwh, day) => day >= 2 + 2 * steps ? 30.59 : kwh);
    assert.deepEqual(await kwhByDay(killed, 7), [...midway, 0.1]);
    killed.close();
    await using store = await opened(folder.file);
    assert.deepEqual(await kwhByDay(store, 7), [...CORRECTED, 0.1]);
  }
});
