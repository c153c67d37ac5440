import assert from "node:assert/strict";
import axe from "axe-core";
import { ModbusSimulator } from "../lib/sim/modbus_simulator.ts";
import { DAY, HOUR } from "../lib/util/duration.ts";
import { packDays } from "../scripts/bench/pack_history.ts";
import { testWith } from "./support/helpers.ts";
import { startDisplay } from "./support/link.ts";
import { NEEDS_BROWSER, openPage } from "./support/page.ts";
import { asOwner, Site } from "./support/site.ts";

const TODAY = Math.floor(Date.now() / DAY) * DAY;
const pastDays = (days, ...plans) => [...packDays(plans, TODAY, days, 2 * HOUR)].flat();
const hasLink = async (site, headers) => /href="\.\/batteries/.test(await (await site.fetch("", { headers })).text());

Deno.test("the battery page is offered only to those who can see a cell, and drift keeps private cells out", async () => {
  await using site = await Site.start({ privacy: { hide: ["secret.cell_*", "open.cell_2_voltage"] } });
  await site.post([{ device: "shunt", values: { voltage: 13.2, soc: 80, min_cell_voltage: null } }]);
  assert.equal(await hasLink(site, asOwner), false);
  assert.match(await (await site.fetch("batteries")).text(), /No battery here has told of its cells/);

  await site.post(pastDays(3, { device: "secret", cells: 4 }));
  await site.post([{ device: "secret", values: { cell_1_voltage: 3.217, cell_2_voltage: 3.3 } }]);
  assert.deepEqual([await hasLink(site, asOwner), await hasLink(site)], [true, false]);
  assert.doesNotMatch(await (await site.fetch("batteries")).text(), /3\.217/);

  await site.post(pastDays(3, { device: "open", cells: 4, weak: { cell: 2, by: 300 } }));
  const [owners, visitors] = [(await site.get("drift", asOwner)).batteries, (await site.get("drift")).batteries];
  assert.deepEqual([Object.keys(owners), owners.open.full.lately.outliers], [["secret", "open"], [2]]);
  assert.deepEqual([Object.keys(visitors), visitors.open.cells], [["open"], [1, 3, 4]]);
  // The mean would give the hidden cell away.
  assert.ok(visitors.open.full.samples.every(({ distances: [a, b, c] }) => Math.abs(a + b + c) <= 1));

  assert.deepEqual(Object.keys((await site.get("drift?device=open", asOwner)).batteries), ["open"]);
  assert.deepEqual((await site.get(`drift?to=${TODAY - 4 * DAY}`)).batteries.open.full, { samples: [] });
  for (
    const [query, words] of [
      ["device=secret", /"secret" has no cells in history/],
      ["device=opne", /Did you mean "open"/],
      ["from=0", /longer than 10 years/],
      ["from=soon", /"from"/],
    ]
  ) {
    const { status, body } = await site.call(`drift?${query}`);
    assert.equal(status, 400);
    assert.match(body.error, words);
  }
});

/** Batteries on one Modbus line. Each has numbers in thousandths and texts, and is silent once deleted. */
function batteriesOnModbus(batteries, banks) {
  const ids = Object.keys(batteries);
  const line = new ModbusSimulator(({ unit, address, count }) => {
    const values = batteries[ids[unit - 1]];
    if (!values) return { exception: 11 };
    return Object.values(values).map((value) => typeof value === "string" ? 0 : value * 1000 + 0.5 | 0)
      .slice(address, address + count);
  });
  const sources = ids.map((id) => ({
    id,
    type: "modbus",
    kind: "battery",
    connect: line.url,
    unit: ids.indexOf(id) + 1,
    bank: banks[id],
    registers: Object.fromEntries(
      Object.entries(batteries[id]).map(([name, value], address) => [
        name,
        { address, ...typeof value === "string" ? { enum: { 0: value } } : { divisor: 1000 } },
      ]),
    ),
  }));
  return Object.assign(line, { sources });
}

const cells = (...voltages) => Object.fromEntries(voltages.map((volts, i) => [`cell_${i + 1}_voltage`, volts]));

testWith(NEEDS_BROWSER, "a display's battery page shows cells, a bank and drift, and nothing old as live", async () => {
  const batteries = {
    left: { soc: 60, voltage: 13.25, current: 5, power: 60, ...cells(3.31, 3.35, 3.29, 3.3), balancing_cells: "2" },
    right: {
      soc: 40,
      voltage: 13.25,
      current: 3,
      power: 40,
      ...cells(3.32, 3.32, 3.32, 3.28),
      temperature: 2,
      may_charge: "no",
      charge_blocked_by: "<b>too cold</b> to charge",
      heating: "yes",
    },
    rack: { soc: 50, voltage: 52.8, min_cell_voltage: 3.295, max_cell_voltage: 3.307, max_charge_current: 25 },
  };
  using line = batteriesOnModbus(batteries, { left: "house", right: "house" });
  await using display = await startDisplay("");
  await using _source = await Site.start({ site: { id: "cabin" }, sources: line.sources }, {
    SKERRY_ROLE: "source",
    SKERRY_UPSTREAM: display.proxy.ingestUrl,
  });
  await display.untilValue("rack.soc", 50);
  await display.post([
    ...pastDays(20, { device: "left", cells: 4, weak: { cell: 3, by: 120 } }),
    ...pastDays(5, { device: "right", cells: 4, lowest: 50 }),
  ]);
  await using tab = await openPage(display.server.url, {
    path: "batteries?units=us",
    viewport: { width: 1440, height: 900 },
  });
  const { page, sees } = tab;
  const [left, right, rack] = ["left", "right", "rack"].map((id) => `[data-device=${id}]`);

  await sees(`${left} .extremes`, /Lowest3\.290 V cell 3.*Highest3\.350 V cell 2.*Spread60 mV/);
  await sees(`${left} .remarks`, "Balancing cell 2.");
  const tops = await page.locator(`${left} li rect`).evaluateAll((bars) => bars.map((bar) => bar.getBBox().y));
  assert.deepEqual([0, 1, 2, 3].sort((a, b) => tops[a] - tops[b]), [1, 0, 3, 2]);
  await sees(`${right} .remarks`, /Charging is blocked: <b>too cold<\/b> to charge\..*The heater is on/);
  await sees(`${right} .details`, "35.6 °F");
  await sees(rack, /Lowest cell3\.295 V.*Spread12 mV.*only its lowest and highest cell.*Charge25\.0 A/);
  await sees(".bank", /House2 packs in parallel50 %13\.25 V8\.0 A100 W/);
  await sees(".bank", /3\.280 V Right, cell 4.*3\.350 V Left, cell 2.*70 mV.*Charging is blocked in Right/);
  const [one, other] = [await page.locator(left).boundingBox(), await page.locator(right).boundingBox()];
  assert.equal(one.y, other.y);

  await sees("[data-drift=left] summary", /Watch.*Cell 3 is \d+ mV high near full and \d+ mV low near empty/);
  await sees("[data-drift=right] summary", /Even.*Near empty there is not enough to go by/);
  await sees("[data-drift=rack] summary", "There is not enough history");
  await page.click("[data-drift=right] summary");
  await sees("[data-drift=right] [data-end=empty]", "It has not been near empty");

  batteries.left.cell_1_voltage = 3.2;
  delete batteries.right;
  await sees(`${left} .extremes`, /Lowest3\.200 V cell 1/);
  await sees(`${right}.old .remarks`, /^When last heard: Charging is blocked[^.]*\.$/);
  await sees(
    ".bank",
    /parallel–Lowest3\.200 V.*No live readings from Right\. The lowest and highest cell are those of the rest\.$/,
  );
  assert.equal(await page.locator(`${right} .cell-bars.old`).count(), 1);
  assert.ok(await page.locator("[data-drift=right] [data-end=empty]").isVisible(), "it stays open through readings");

  await page.evaluate(axe.source);
  for (const [colorScheme, width] of [["light", 1440], ["dark", 360]]) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 900 });
    const { violations } = await page.evaluate(() => axe.run());
    assert.deepEqual(violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`)), []);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), width);
  }
  assert.deepEqual(tab.problems, []);

  await display.stop();
  await sees(`${left}.old`, "Not live");
  assert.equal(await page.locator(".figure:not(.old, .old *), .balancing, .remarks li:not(.past)").count(), 0);
});
