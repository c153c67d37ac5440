import assert from "node:assert/strict";
import { readingsOf, steady, TempHistory, totalsIn } from "../../../tests/support/history.ts";
import { pruneByAge } from "./prune.ts";
import { finish } from "./history_file.ts";

const ZONE = "Europe/Helsinki";

function historyWith(metrics, { seal = true, kind = "solar" } = {}) {
  const file = new TempHistory();
  file.setTimezone(ZONE);
  for (const [quantity, [unit, pairs]] of Object.entries(metrics)) {
    file.describe([{ id: "pv", name: "PV", kind, quantities: { [quantity]: { unit } } }]);
    file.write(readingsOf(`pv.${quantity}`, pairs));
  }
  if (seal) file.sealNow();
  return file;
}

const kwhBy = async (file, from, to, by = "day", side = "energy") =>
  Object.values(await totalsIn(file, from, to, by, ZONE)).map((totals) => totals[side]);
const day = (n, time = "00:00") => `2026-01-0${n}T${time}+02:00`;

Deno.test("an amount is booked as it is, spread over days of 23 and 25 hours and over months", async () => {
  for (const seal of [false, true]) {
    using file = historyWith({
      energy_per_day: ["kWh", [["2026-03-29T00:00+02:00", 23], ["2026-03-30T00:00+03:00", 2], [
        "2026-10-25T00:00+03:00",
        50,
      ]]],
      load_energy_per_month: ["Wh", [["2026-02-01T00:00+02:00", 56_000]]],
      water_per_day: ["L", [["2026-03-29T00:00+02:00", 80]]],
    }, { seal });
    const hours = (from, to) => kwhBy(file, from, to, "hour");
    const each = (count, kwh) => Array(count).fill({ "pv.energy_per_day": kwh });
    assert.deepEqual(await hours("2026-03-29T00:00+02:00", "2026-03-30T00:00+03:00"), each(23, 1));
    assert.deepEqual(await hours("2026-10-25T00:00+03:00", "2026-10-26T01:00+02:00"), [...each(25, 2), {}]);
    assert.deepEqual(await kwhBy(file, "2026-02-28T12:00Z", "2026-03-01T12:00Z"), [
      { "pv.load_energy_per_month": 2 },
      {},
    ]);
  }
});

Deno.test("a finer amount outranks a coarser one, which adds only the rest of its period, also after retention", async () => {
  using file = historyWith({
    energy_per_day: ["kWh", [[day(1), 30], [day(2), 10], [day(3), 5]]],
    energy_per_hour: ["kWh", steady(day(1), day(2, "07:00"), 3600, 1)],
    voltage: ["V", steady(day(4), day(6), 3600, 1)],
  });
  for (let round = 0; round < 2; round++) {
    assert.deepEqual(await kwhBy(file, day(1), day(4)), [
      { "pv.energy_per_hour": 24 },
      { "pv.energy_per_hour": 7, "pv.energy_per_day": 3 },
      { "pv.energy_per_day": 5 },
    ]);
    finish(pruneByAge(file, 1, Date.parse(day(9))));
  }
});

Deno.test("amounts join the flow that a counter, a daily counter or a power measures, and count once", async () => {
  const amounts = { energy_per_day: ["kWh", [1, 2, 3].map((n) => [day(n), 10])] };
  const since = (valueAt) => steady(day(2, "18:00"), day(4, "00:01"), 600, valueAt);
  for (
    const [quantity, unit, pairs] of [
      ["energy", "kWh", since((n) => 500 + n / 10)],
      ["energy_today", "kWh", since((n) => n < 36 ? 6.5 + n / 10 : n === 180 ? 14.4 : (n - 35) / 10)],
      ["power", "W", since(600)],
    ]
  ) {
    using file = historyWith({ ...amounts, [quantity]: [unit, pairs] });
    const totals = (await kwhBy(file, day(1), day(4))).map((energy) => Object.entries(energy));
    assert.deepEqual(totals.flat().map(([id]) => id), Array(3).fill(`pv.${quantity}`));
    assert.deepEqual(totals.flat().map(([, kwh]) => Math.round(2 * kwh) / 2), [10, 10, 14.5], quantity);
  }
});

Deno.test("a daily counter's first reading has its morning in it, and a lifetime counter has its outages", async () => {
  const hourly = { energy_per_hour: ["kWh", steady(day(1), day(3), 3600, 0.5)] };
  using daily = historyWith({ ...hourly, energy_today: ["kWh", [[day(2, "12:00"), 6], [day(2, "13:00"), 6.5]]] });
  assert.deepEqual(await kwhBy(daily, day(1), day(3)), [{ "pv.energy_today": 12 }, { "pv.energy_today": 12 }]);
  using lifetime = historyWith({ ...hourly, energy: ["kWh", [[day(1, "12:00"), 6], [day(2, "12:00"), 18]]] });
  assert.deepEqual(await kwhBy(lifetime, day(1), day(3), "month"), [{ "pv.energy": 24 }]);
});

Deno.test("what a battery gave is booked as its power in reverse", async () => {
  using file = historyWith({
    discharged_energy_per_day: ["kWh", [[day(1), 3], [day(2), 3]]],
    power: ["W", steady(day(2), day(2, "02:01"), 60, -1000)],
  }, { kind: "battery" });
  assert.deepEqual(await kwhBy(file, day(1), day(3), "day", "reverse"), [{ "pv.power": 3 }, { "pv.power": 3 }]);
});

Deno.test("an amount that a device tells all day as it grows counts once", async () => {
  using file = historyWith({
    energy_per_day: ["Wh", steady(day(1, "12:00"), day(3), 600, (n) => (n + 73) % 144 || 144)],
  });
  assert.deepEqual(await kwhBy(file, day(1), day(3)), Array(2).fill({ "pv.energy_per_day": 0.144 }));
});
