import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { listFolder } from "../lib/util/files.ts";
import { testWith } from "./support/helpers.ts";
import { readingsOf, steady } from "./support/history.ts";
import { NEEDS_BROWSER, openPage } from "./support/page.ts";
import { Site } from "./support/site.ts";

const UTC = { site: { timezone: "UTC" } };
const DAYS = "Date,Yield (kWh),Lowest (V)\n2026-01-01,4,12.5\n2026-01-02,6,12.25\n2026-01-03,5,12.75\n";
const energyOf = async (site, range) => (await site.get(`energy?${range}`)).periods.map(({ energy }) => energy);

Deno.test("a dry run works beside Skerry and reports what the import then does, which can be listed and taken back", async () => {
  await using site = new Site(UTC);
  site.write("days.csv", DAYS);
  const importing = (...flags) =>
    site.cli("import", "days.csv", "--device", "old", "--map", "Yield*=pv.power", ...flags);
  assert.match((await importing("--dry-run")).stdout, /Would import 6 values/);
  assert.ok(!listFolder(site.path).includes("data"));
  await site.start();
  await site.post(readingsOf("pv.power", steady("2026-01-03T10:00Z", "2026-01-03T12:01Z", 60, 1000)));
  const dry = await importing("--dry-run");
  assert.match(
    dry.stdout,
    /pv.energy_per_day +kWh +amount per day +2026-01-01T00:00:00Z +2026-01-03T00:00:00Z +3 +13\n/,
  );
  assert.match(dry.stdout, /Another 2 kWh are counted already/);
  await site.stop();
  const before = (await site.cli("export")).stdout;
  assert.equal((await importing()).stdout, dry.stdout.replace("Would import", "Imported"));

  site.write("fix.csv", "time,pv.power\n2026-01-03T10:00:30Z,5\n");
  assert.match(
    (await site.cli("import", "fix.csv")).stdout,
    /measured itself: 1 value. --overwrite.*\nImported 0 values/,
  );
  assert.match((await site.cli("import", "fix.csv", "--overwrite")).stdout, /Imported 1 value /);
  assert.match((await site.cli("imports")).stdout, /\n1 +days.csv .* 6 +2\n2 +fix.csv .* 1 +1\n$/);
  for (const id of ["1", "2"]) assert.equal((await site.cli("imports", "--take-back", id)).code, 0);
  assert.equal((await site.cli("imports", "--take-back", "1")).code, 2);
  assert.equal((await site.cli("export")).stdout, before);
  assert.deepEqual(listFolder(`${site.path}/data`).filter((name) => /import/.test(name)), []);
});

// Never write this fixture again. It has an hour of pv.power and pv.energy as measured, and three imports.
Deno.test("imports of format 1 keep their holds, their counter's level and what they replaced", async () => {
  await using site = new Site(UTC);
  cpSync(`${import.meta.dirname}/fixtures/imports-1`, `${site.path}/data`, { recursive: true });
  const second = ["--metrics", "pv.power", "--from", "2026-01-03T10:00:00Z", "--to", "2026-01-03T10:00:01Z"];
  assert.match((await site.cli("export", ...second)).stdout, /,5\s*$/);
  assert.equal((await site.cli("imports", "--take-back", "3")).code, 0);
  assert.match((await site.cli("export", ...second)).stdout, /,1000\s*$/);
  await site.start();
  assert.deepEqual(await energyOf(site, "from=2026-01-01&to=2026-01-04"), [
    { "old.power": 2.4, "pv.energy": 4 },
    { "old.power": 1.2, "pv.energy": 6 },
    { "pv.energy": 1 },
  ]);
  assert.deepEqual((await site.history("old.power", "from=2026-01-02&to=2026-01-03&step=6h")).mean, [
    100,
    100,
    null,
    null,
  ]);
});

testWith(
  NEEDS_BROWSER,
  "the history page draws imported days at any zoom, and their energy beside the site's own",
  async () => {
    await using site = new Site(UTC);
    site.write("days.csv", DAYS);
    await site.cli("import", "days.csv", "--device", "old");
    await site.start();
    await site.post(readingsOf("pv.power", steady("2026-01-05T10:00Z", "2026-01-05T12:01Z", 60, 1000)));
    await using tab = await openPage(site.server.url, {
      path: "history?metrics=old.lowest&from=2026-01-02T10:00:00Z&to=2026-01-02T10:10:00Z",
    });
    await tab.charts("[data-chart=V]", /600 points/);
    await tab.page.goto(`${site.server.url}history?metrics=old.lowest&from=2026-01-01&to=2026-01-07`);
    await tab.sees(".energy", /PV.*Old: yield per day/is);
    const figures = await tab.page.locator(".energy td").allTextContents();
    assert.deepEqual(figures.map(parseFloat).filter(Boolean), [2, 5, 6, 4]);
  },
);
