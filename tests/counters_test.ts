import assert from "node:assert/strict";
import { ModbusSimulator } from "../lib/sim/modbus_simulator.ts";
import { at, climb } from "./support/counters.ts";
import { until } from "./support/helpers.ts";
import { readingsOf } from "./support/history.ts";
import { startDisplay, untilLink } from "./support/link.ts";
import { Site } from "./support/site.ts";
import { wendyDatabase, wendyGet, wendySite } from "./support/wendy.ts";

Deno.test("rename joins a charger's two ids, and refuses what it cannot do safely", async () => {
  await using site = await Site.start({ site: { timezone: "UTC" } });
  const morning = climb(at(0, "08:00"), at(0, "12:00"), 0, 4.1, 600);
  await site.post([
    ...readingsOf("mppt.energy_today", morning),
    ...readingsOf("solar.energy_today", climb(at(0, "12:05"), at(0, "12:15"), 4.1, 4.2)),
    ...readingsOf("wind.energy_today", climb(at(0, "08:00"), at(0, "13:00"), 0, 0.3, 600)),
  ]);
  const energy = async () => (await site.get("energy?from=2026-01-10&to=2026-01-11")).periods[0].energy;
  assert.deepEqual(await energy(), { "mppt.energy_today": 4.1, "solar.energy_today": 0.1, "wind.energy_today": 0.3 });
  assert.equal((await site.cli("rename", "mppt", "solar")).code, 1, "Skerry is running");
  await site.stop();

  for (
    const [args, code, message] of [
      [["mpt", "solar"], 2, /no device "mpt". Did you mean mppt/],
      [["mppt", "Roof panels"], 2, /cannot be a device's id/],
      [["mppt", "wind"], 1, /both have values for 25 seconds.*--force/],
    ]
  ) {
    const refused = await site.cli("rename", ...args);
    assert.equal(refused.code, code);
    assert.match(refused.stderr, message);
  }
  assert.match((await site.cli("rename", "mppt", "solar")).stdout, /now part of that of solar/);
  assert.match((await site.cli("rename", "wind", "mppt")).stdout, /now under mppt/);
  assert.match((await site.cli("export")).stdout, /^time,mppt.energy_today,solar.energy_today\r?\n/);
  await site.start();
  assert.deepEqual(await energy(), { "solar.energy_today": 4.2, "mppt.energy_today": 0.3 });
  assert.equal((await site.history("solar.energy_today")).value.length, morning.length + 11);
});

Deno.test("a counter goes from Wh to kWh while the link is down, and keeps its past at both ends", async () => {
  let wattHours = 12_000;
  using meter = new ModbusSimulator(() => [wattHours]);
  const config = (register) => ({
    sources: [{ id: "m", type: "modbus", connect: meter.url, registers: { energy: { address: 0, ...register } } }],
  });
  await using display = await startDisplay("");
  await using site = await Site.start(config({ unit: "Wh" }), { SKERRY_UPSTREAM: display.ingestUrl });
  await until(
    "the display has a value",
    async () => (await display.call("history?metrics=m.energy&from=0")).body.series?.["m.energy"]?.value.length,
  );
  await display.stop();
  wattHours = 12_500;
  await site.untilValue("m.energy", 12_500);
  await site.stop();
  site.write("skerry.yaml", JSON.stringify(config({ unit: "kWh", divisor: 1000 })));
  await site.start();
  await site.untilValue("m.energy", 12.5);
  wattHours = 12_600;
  await site.untilValue("m.energy", 12.6);
  // Once more without a restart, which leaves both units in one batch.
  site.write("skerry.yaml", JSON.stringify(config({ unit: "Wh" })));
  await site.untilValue("m.energy", 12_600);
  wattHours = 12_700;
  await site.untilValue("m.energy", 12_700);
  await site.stop();
  await display.start();
  await site.start();
  await untilLink(site, "the spool has drained", ({ status, backlog }) => status === "online" && backlog === 0);

  for (const end of [site, display]) {
    await until("the last value is stored", async () => (await end.history("m.energy")).value.includes(12_700));
    assert.deepEqual([...new Set((await end.history("m.energy")).value)], [12_000, 12_500, 12_600, 12_700]);
    const { periods } = await end.get("energy?from=-2d");
    assert.equal(periods.reduce((sum, { energy }) => sum + (energy["m.energy"] ?? 0), 0).toFixed(6), "0.700000");
  }
  assert.match((await display.cli("export", "--units")).stdout, /m.energy \(Wh\)\r?\n.*,12000\r?\n/);
});

Deno.test("Wendy's day snapshots 100, 102, none, 104 and the TriStar's 2 kWh a day make 6 kWh, and not 8", async () => {
  await using site = wendySite({ WENDY_ROLE: "display" });
  const dates = [6, 5, 4, 3].map((days) => new Date(Date.now() - 86_400_000 * days).toISOString().slice(0, 10));
  const samples = dates.flatMap((date) =>
    Array.from({ length: 61 }, (_, i) => ({
      ts: Date.parse(`${date}T12:00Z`) / 1000 + 60 * i,
      source: "tristar",
      power: i < 60 ? 2000 : 0,
      voltage: 60,
      current: 30,
      temp: 20,
      mode: "48v",
    }))
  );
  const snapshots = [100, 102, null, 104].flatMap((value, i) =>
    value ? { date: dates[i], key: "charged48v", value } : []
  );
  wendyDatabase(`${site.path}/old.db`, { samples, energy_snapshots: snapshots }).close();
  assert.equal((await site.cli("import", "old.db")).code, 0);
  await site.start();
  assert.deepEqual((await wendyGet(site, "stats"))[1].map(({ total_kwh }) => total_kwh).reverse(), [2, 1, 1, 2]);
});
