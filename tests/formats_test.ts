// What a released Skerry stored must open, whole, in every later one. Never write these fixtures again; add new ones.
import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { IN_JOURNAL, SEALED } from "./support/format_sample.ts";
import { startDisplay, untilLink } from "./support/link.ts";
import { Site } from "./support/site.ts";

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
