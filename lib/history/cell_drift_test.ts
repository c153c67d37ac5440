import assert from "node:assert/strict";
import { packDays } from "../../scripts/bench/pack_history.ts";
import { tempFolder } from "../../scripts/skerry_process.ts";
import { HistoryFile } from "../store/sqlite/history_file.ts";
import { DAY, HOUR } from "../util/duration.ts";
import { cellDrift } from "./cell_drift.ts";

const END = Date.UTC(2026, 0, 1);

async function driftOf(readings, timezone = "UTC") {
  using folder = tempFolder();
  using file = new HistoryFile(`${folder.path}/history.db`);
  file.writeSealed(readings);
  const store = { summarize: (metric, edges) => Promise.resolve(file.summarize(metric, edges)) };
  return await cellDrift(store, file.catalog.list()[0], { from: END - 365 * DAY + 1234, to: END + 1 }, timezone);
}

const cells = (voltages) => ({
  voltage: voltages.reduce((sum, voltage) => sum + voltage),
  ...Object.fromEntries(voltages.map((voltage, i) => [`cell_${i + 1}_voltage`, voltage])),
});

/** Each day is a list of values, which are read six hours apart. */
const history = (days) =>
  days.flatMap((day, i) =>
    day.map((values, n) => ({ device: "pack", time: END - (days.length - i) * DAY + (1 + 6 * n) * HOUR, values }))
  );
const thrice = (day) => history([day, day, day]);
const MIDDLE = cells([3.3, 3.3, 3.3, 3.3]);

Deno.test("drift is each cell's distance from the mean in a day's fullest and emptiest quarter hour", async () => {
  const day = [cells([3.1, 3.1, 2.98, 3.1]), MIDDLE, cells([3.45, 3.45, 3.53, 3.45]), cells([3.41, 3.41, 3.41, 3.41])];
  const { full, empty, ...rest } = await driftOf(thrice(day));
  assert.deepEqual(rest, { cells: [1, 2, 3, 4], judged_by: "voltage", days: 1 });
  assert.deepEqual(full.samples.at(-1), {
    time: END - 11 * HOUR,
    voltage: 3.47,
    spread: 80,
    distances: [-20, -20, 60, -20],
  });
  // The other three are 30 mV from the mean only because the third has moved it.
  assert.deepEqual(empty.lately, { spread: 120, distances: [30, 30, -90, 30], outliers: [3] });
});

Deno.test("a fading cell stands out while it is still far from tripping, and a year goes by weeks", async () => {
  const plan = { device: "pack", cells: 4, weak: { cell: 2, by: 60 } };
  const { full, empty, days } = await driftOf([...packDays([plan], END, 365, 2 * HOUR)].flat(), "Asia/Kathmandu");
  assert.deepEqual([days, full.lately.outliers, empty.lately.outliers], [7, [2], [2]]);
  assert.ok(full.samples.length >= 52 && full.samples.length <= 53);
  assert.ok(Math.abs(full.samples[0].distances[1]) < 12 && full.samples.at(-1).distances[1] > 35);
});

Deno.test("an end that is reached on fewer than three days is not judged, and one odd day accuses no cell", async () => {
  const [even, odd, low] = [[3.45, 3.45, 3.45, 3.45], [3.45, 3.6, 3.45, 3.45], [3.1, 3.1, 3.1, 2.9]].map(cells);
  const { full, empty } = await driftOf(history([[MIDDLE, even], [low, even], [MIDDLE], [low, odd]]));
  assert.deepEqual([full.samples.length, full.lately.outliers], [3, []]);
  assert.deepEqual([empty.samples.length, empty.lately], [2, undefined]);
});

Deno.test("a LiFePO4 pack is near an end when its first cell is, whatever its BMS has counted", async () => {
  const counted = await driftOf(thrice([{ ...MIDDLE, soc: 5 }, { ...cells([3.33, 3.33, 3.33, 3.33]), soc: 100 }]));
  assert.deepEqual([counted.full, counted.empty], [{ samples: [] }, { samples: [] }]);
  const stopped = await driftOf(thrice([cells([3.28, 3.28, 3.28, 3]), cells([3.33, 3.33, 3.33, 3.55])]));
  assert.deepEqual([stopped.full.lately.outliers, stopped.empty.lately.outliers], [[4], [4]]);
});

Deno.test("other chemistries go by their state of charge, and without one are not judged", async () => {
  const [low, high] = [cells([3.55, 3.55, 3.55]), cells([4.1, 4.1, 4.16])];
  const { judged_by, full, empty } = await driftOf(thrice([{ ...low, soc: 30 }, { ...high, soc: 95 }]));
  assert.deepEqual([judged_by, full.lately.outliers, empty.samples], ["soc", [3], []]);
  const blind = await driftOf(thrice([low, high]));
  assert.deepEqual([blind.judged_by, blind.full.samples, blind.empty.samples], [undefined, [], []]);
});

Deno.test("a battery that tells only its lowest and highest cell has a spread, and no distances", async () => {
  const day = [[3.05, 3.15], [3.44, 3.47]].map(([min, max]) => ({ min_cell_voltage: min, max_cell_voltage: max }));
  const { cells, full, empty } = await driftOf(thrice(day));
  assert.deepEqual([cells, full.lately, empty.lately.spread], [[], { spread: 30, distances: [], outliers: [] }, 100]);
});

Deno.test("cells that a battery lists and lacks are left out, and so is a sample that misses a cell", async () => {
  const whole = { ...cells([3.45, 3.45, 3.45, 3.45]), cell_5_voltage: null, cell_6_voltage: 0 };
  const drift = await driftOf(history([[whole], [whole], [whole], [{ ...whole, cell_2_voltage: null }]]));
  assert.deepEqual([drift.cells, drift.full.samples.length, drift.full.lately.spread], [[1, 2, 3, 4], 3, 0]);
});
