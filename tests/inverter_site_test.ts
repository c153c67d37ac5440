// What the pages, the outputs and the owner's phone get from a site with an all-in-one inverter.
import assert from "node:assert/strict";
import { siteModelMessage } from "../lib/link/site_model_message.ts";
import { Entities } from "../lib/outputs/mqtt/entities.ts";
import { leavesOf } from "../lib/outputs/signalk/leaves.ts";
import { flowOf, powerOfNode } from "../lib/ui/flow.ts";
import { seriesOf } from "../lib/ui/history/energy_series.ts";
import { startSkerry } from "../scripts/skerry_process.ts";
import { tempFolder, testWith } from "./support/helpers.ts";
import { hybrid, inverterOf, voltronic } from "./support/all_in_one.ts";
import { ModelledSite, VIA } from "./support/modelled_site.ts";
import { NEEDS_BROWSER, openPage } from "./support/page.ts";
import { WatchedSite } from "./support/watched_site.ts";

const siteOf = (values, config) => new ModelledSite({ i: inverterOf(values) }, config).run();
const EXPORTING = hybrid({ solar: 3000, grid: -1000, battery: 1400 });
const ON_GRID = voltronic({ solar: 300, battery: 1040, load: 500, onGrid: true });

/** As a display has it. */
function stateOf({ bus }) {
  return { ...bus.state(), model: siteModelMessage.parse(JSON.parse(JSON.stringify(bus.model))) };
}

function picture(site) {
  const state = stateOf(site);
  const { sources, sinks } = flowOf(state);
  return [...sources, ...sinks].map((node) => `${node.label} ${powerOfNode(state, node).watts}`);
}

Deno.test("the flow picture has the grid and the generator apart, and neither before it is used", () => {
  const site = siteOf({ ...hybrid({ battery: -500 }), ac_in_power: 4 });
  assert.deepEqual(picture(site), ["Solar 0", "Loads 504", "Battery -500"]);
  site.run(2, { i: hybrid({ generator: 2000, battery: 1500 }) }).run(2, { i: EXPORTING });
  assert.deepEqual(picture(site), ["Solar 3000", "Grid -1000", "Generator 0", "Loads 600", "Battery 1400"]);
  assert.deepEqual(picture(siteOf(ON_GRID, { totals: { ac_input: "generator" } })), [
    "Solar 300",
    "Generator, est. 1240",
    "Loads 500",
    "Battery 1040",
  ]);
});

Deno.test("the energy bars have each flow once, by its counter or else by its power", () => {
  const site = siteOf(hybrid({ generator: 2000, battery: 1500 })).run(2, { i: EXPORTING });
  const totals = { "site.production": 9.9, "site.ac_in_power": 5, "site.consumption": 11, "site.battery_power": 4 };
  const reverse = { "site.battery_power": 3, "site.ac_in_power": 3 };
  const periods = [
    { "i.array_energy": 10, "i.ac_in_energy": 2, "i.generator_energy": 3, "i.exported_energy": 3.1 },
    { "i.array_power": 9.9, "i.ac_in_power": 2.1, "i.generator_power": 2.9 },
    { "i.array_energy": 7, "i.microinverter_power": 3, "i.generator_energy": 3 },
  ].map((energy, n) => ({
    energy: { ...totals, ...energy },
    reverse: { ...reverse, ...n === 1 && { "i.ac_in_power": 2.9 } },
  }));
  assert.deepEqual(seriesOf(stateOf(site), periods).map(({ stack, label, values }) => `${stack} ${label} ${values}`), [
    "in Solar 10,9.9,10",
    "in Grid 2,2.1,2",
    "in Generator 3,2.9,3",
    "in From battery 3,3,3",
    "out Consumption 11,11,11",
    "out To battery 4,4,4",
    "out Exported 3.1,2.9,3",
  ]);
});

/** What Home Assistant's Energy dashboard is offered for the inverter, after a minute. */
function counters(values) {
  const site = siteOf(values);
  const entities = new Entities(site.bus, () => true, true);
  const read = () => entities.of(site.bus.state()).filter(({ device, isCounter }) => device === "i" && isCounter);
  read();
  site.bus.subscribe("counters", entities.listener);
  site.run(61);
  return Object.fromEntries(read().map(({ quantity, value }) => [quantity, value]));
}

Deno.test("Home Assistant gets one counter for each flow and direction", () => {
  assert.deepEqual(counters(EXPORTING), {
    "power-energy-in": 0.023,
    "power-energy-out": 0,
    "array_power-energy": 0.05,
    "ac_in_power-energy": 0,
    "ac_in_power-exported": 0.017,
    "generator_power-energy": 0,
    "ac_out_power-energy": 0.009,
  });
  const own = ["array", "discharged", "ac_in", "exported", "ac_out", "generator"].map((name) => `${name}_energy`);
  const withCounters = { ...EXPORTING, ...Object.fromEntries(own.map((name) => [name, 100])), array_energy_today: 3 };
  assert.deepEqual(Object.keys(counters(withCounters)), ["power-energy-in", ...own]);
  assert.equal(counters(ON_GRID)["estimated_ac_in_power-energy"], 0.021);
});

Deno.test("Signal K gets the inverter's solar, and its battery unless a monitor reads that", () => {
  const values = (site) => Object.fromEntries(leavesOf(site.bus.state()).map(({ path, value }) => [path, value]));
  assert.partialDeepStrictEqual(values(siteOf(EXPORTING)), {
    "electrical.solar.i.panelPower": 3000,
    "electrical.batteries.i.power": 1400,
    "electrical.batteries.i.capacity.stateOfCharge": 0.6,
    "electrical.inverters.i.acin.power": -1000,
    "electrical.inverters.i.ac.realPower": 540,
  });
  const shunt = ["battery", { voltage: 52, power: 1400, soc: 70 }, VIA.cable()];
  const paths = Object.keys(values(new ModelledSite({ i: inverterOf(EXPORTING), shunt }).run()));
  assert.deepEqual(paths.filter((path) => path.endsWith("stateOfCharge")), [
    "electrical.batteries.shunt.capacity.stateOfCharge",
  ]);
});

Deno.test("the line for a battery's sign names what the profile reads, and not what it works out", () => {
  const night = hybrid({ battery: -900, grid: 0 });
  const flipped = { ...night, power: 900, current: -night.current };
  const lineFor = (source) => new ModelledSite({ i: inverterOf(flipped, source) }).run(125).doubts[0].fixes[0].config;
  assert.equal(lineFor(VIA.profile("growatt-spf")), "registers: { power: { factor: -1 } }");
  assert.equal(
    lineFor(VIA.profile("srne-hybrid", { registers: { ac_in_power: { factor: -1 } } })),
    "registers: { ac_in_power: { factor: -1 }, current: { factor: -1 } }",
  );
});

Deno.test("an OutBack system counts each controller, each stacked inverter and its battery once", () => {
  const sources = [{ id: "ob", ...VIA.profile("sunspec-outback") }];
  const charger = ["charger", { voltage: 52, power: 800, array_voltage: 90 }];
  const inverter = ["inverter", { voltage: 52, ac_in_voltage: 230, ac_in_power: -300, ac_out_power: 200 }];
  const site = new ModelledSite({
    ...{ ob_charger_3: charger, ob_charger_4: charger, ob_inverter_1: inverter, ob_inverter_2: inverter },
    ob_battery: ["battery", { voltage: 52, current: 10, power: 520, soc: 80 }],
  }, { sources, posted: [] }).run(70);
  assert.partialDeepStrictEqual(site.totals, { production: 1600, ac_in_power: -600, consumption: 480, soc: 80 });
  assert.deepEqual(site.doubts, []);
});

Deno.test("a Classic's Whizbang is the battery, and the Classic a source", () => {
  const site = new ModelledSite({
    i: inverterOf(hybrid({ solar: 800, battery: 200 })),
    classic: ["charger", { voltage: 52, power: 800, array_power: 820 }, VIA.profile("midnite-classic")],
    whizbang: ["battery", { voltage: 52, current: 19, power: 988, soc: 77 }, VIA.profile("midnite-whizbang")],
  }).run(70);
  assert.partialDeepStrictEqual(site.totals, { production: 1600, battery_power: 988, consumption: 612, soc: 77 });
  assert.deepEqual(site.doubts, []);
});

Deno.test("no grid raises nothing, and a fault reaches the owner with each cause named once", async () => {
  using site = new WatchedSite(`notifiers: [{ id: phone, type: webhook, url: "http://127.0.0.1/hook" }]`, {
    i: "inverter",
  });
  const well = {
    alarm: "ok",
    alarm_reason: "none",
    alarms: "none",
    faults: "none",
    remarks: "no grid",
    state: "normal",
  };
  await site.run(60, { i: well });
  assert.deepEqual(site.sent, []);
  await site.run(4, { i: { ...well, alarm: "alarm", alarm_reason: "too hot, fan", alarms: "fan", faults: "too hot" } });
  assert.deepEqual(site.sent.map(({ severity, message }) => `${severity}: ${message}`), [
    "critical: i reports too hot, fan",
  ]);
});

testWith(NEEDS_BROWSER, "the house demo shows a whole site from one Deye", async () => {
  using folder = tempFolder();
  await using demo = await startSkerry(["demo", "--house"], { cwd: folder.path });
  await using tab = await openPage(demo.url);
  for (const flow of ["solar", "shore", "generator", "load", "battery"]) await tab.sees(`[data-flow=${flow}]`, /\d W/);
  await tab.sees("[data-device='inverter battery']", /Battery\s*\d+\s*%/);
  await tab.sees("[data-device='inverter solar']", /Today\s*[\d.]+\s*kWh/);
  const { model, alarms = [] } = await (await fetch(`${demo.url}api/v1/state`)).json();
  assert.deepEqual([model.doubts, alarms, tab.problems], [[], [], []]);
});
