// What a released Skerry stored must open, whole, in every later one. Never write these fixtures again; add new ones.
import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { GENSET_REGISTERS } from "../lib/sim/genset.ts";
import { IN_JOURNAL, SEALED } from "./support/format_sample.ts";
import { freePort } from "./support/helpers.ts";
import { startDisplay, untilLink } from "./support/link.ts";
import { asOwner, Site } from "./support/site.ts";

Deno.test("history and a spool of format 1 give back every value, rollup and total", async () => {
  await using display = await startDisplay("");
  await using site = new Site({ site: { timezone: "UTC" } }, { SKERRY_UPSTREAM: display.ingestUrl });
  cpSync(`${import.meta.dirname}/fixtures/format-1`, `${site.path}/data`, { recursive: true });
  await site.start();
  await untilLink(site, "the spool has drained", ({ status, backlog }) => status === "online" && backlog === 0);
  for (const end of [site, display]) {
    for (const metric of ["house.power", "house.state", "solar.energy"]) {
      const [device, quantity] = metric.split(".");
      const wanted = [...SEALED, ...IN_JOURNAL].filter((reading) =>
        reading.device === device && quantity in reading.values
      );
      const { time, value } = await end.history(metric);
      assert.deepEqual([time, value], [wanted.map(({ time }) => time), wanted.map(({ values }) => values[quantity])]);
    }
    for (const step of ["1m", "15m", "1h", "6h"]) {
      const { mean } = await end.history("house.power", `from=2026-01-01&to=2026-01-02&step=${step}`);
      assert.deepEqual(new Set(mean), new Set([null, 100]));
    }
    const [{ energy, reverse }] = (await end.get("energy?from=2026-01-01&to=2026-01-02")).periods;
    assert.deepEqual([energy, reverse], [{ "house.power": 0.15025, "solar.energy": 12.1 }, {
      "house.power": 0.05025,
    }]);
  }
});

Deno.test("an anchor, a generator's memory and a command log of format 1 are taken up as they were", async () => {
  await using site = new Site({
    boat: true,
    sources: [{ id: "genset", type: "modbus", connect: `tcp://127.0.0.1:${freePort()}`, registers: GENSET_REGISTERS }],
    controls: [{ id: "gen", type: "generator", switch: "genset.relay", on_boot: "resume" }],
  });
  cpSync(`${import.meta.dirname}/fixtures/format-1-duties`, `${site.path}/data`, { recursive: true });
  await site.start();
  await site.untilValue("gen.run_time", 4);
  await site.untilValue("gen.state", "emergency_stop");
  const { down_for: _, ...anchor } = (await site.get("anchor", asOwner)).anchor;
  assert.deepEqual(anchor, { latitude: 60.1, longitude: 24.9, radius: 42, warning: 80, delay: 20 });
  const { commands, runs } = await site.get("controls/log", asOwner);
  assert.deepEqual(runs.gen.map(({ seconds, cause }) => [seconds, cause]), [[4, "manual"]]);
  assert.deepEqual(commands.slice(-5, -1).map(({ what }) => what), [
    "set genset.relay to off",
    "start gen",
    "set genset.relay to on",
    "arm gen",
  ]);
});
