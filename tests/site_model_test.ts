import assert from "node:assert/strict";
import { parseMessage } from "../lib/link/protocol.ts";
import { ModbusSimulator } from "../lib/sim/modbus_simulator.ts";
import { seriesOf } from "../lib/ui/history/energy_series.ts";
import { testWith, until } from "./support/helpers.ts";
import { startDisplay } from "./support/link.ts";
import { ModelledSite, VIA } from "./support/modelled_site.ts";
import { FakeGx, Mosquitto } from "./support/mosquitto.ts";
import { NEEDS_BROWSER, openPage } from "./support/page.ts";
import { Site } from "./support/site.ts";

/** `units` holds each unit's registers by address. One that is not in it is silent. */
const serve = (units) =>
  new ModbusSimulator(({ unit, address, count }) =>
    units[unit] && Array.from({ length: count }, (_, i) => (units[unit][address + i] ?? 0) & 0xffff)
  );
const modbus = ({ url }, id, unit, more) => ({ id, type: "modbus", connect: url, unit, ...more });
const CHARGER = { kind: "charger", registers: { power: { address: 0 } } };

testWith(NEEDS_BROWSER, "a display draws, lists and doubts what its site's totals are made of", async () => {
  using gx = serve({
    100: { 808: 500, 812: 700, 816: 800, 840: 520, 841: 38, 842: 200, 843: 64, 850: 1000 },
    1: { 0: 300 },
    2: { 0: 298 },
  });
  await using display = await startDisplay();
  await using _source = await Site.start({
    sources: [
      modbus(gx, "gx", 100, { profile: "victron-system", name: "Cerbo" }),
      modbus(gx, "wind", 1, CHARGER),
      modbus(gx, "spare", 2, CHARGER),
    ],
    totals: { ignore: "spare" },
  }, { SKERRY_ROLE: "source", SKERRY_UPSTREAM: display.ingestUrl });
  await until("the site is there", async () => (await display.get("state")).metrics["site.production"]?.value === 3300);
  await using tab = await openPage(display.server.url);
  await tab.sees(".flow", /Wind.*300.*Solar.*1.?000.*AC solar.*2.?000.*Loads.*3.?100/s);
  assert.doesNotMatch(await tab.page.locator(".flow").textContent(), /Spare/);
  await tab.sees(".flow .totals", /Producing In doubt.*Using In doubt/s);
  await tab.sees(".notice", /may include wind.*totals: \{ ignore: \[spare\], separate: \[gx, wind\] \}/);
  await tab.page.getByRole("link", { name: "Devices", exact: true }).click();
  await tab.sees("[data-total=production]", /In doubt.*wind\.power.*Solar \(Cerbo\).*gx\.pv_power/s);
  await tab.sees(".makeup", /Left out by the config: Spare/);
  assert.deepEqual(tab.problems, []);
});

Deno.test("a restart with the house battery silent does not make the starter's charge the site's", async () => {
  const units = { 1: { 259: 1220, 261: -250, 266: 400 }, 2: { 259: 2560, 266: 1000 } };
  using gx = serve(units);
  const sources = [["engine", 2], ["house", 1]].map(([id, unit]) =>
    modbus(gx, id, unit, { profile: "victron-battery" })
  );
  await using site = await Site.start({ sources });
  await site.untilValue("site.soc", 40);
  await site.stop("SIGKILL");
  delete units[1];
  site.write("skerry.yaml", JSON.stringify({ sources: sources.toReversed() }));
  await (await site.start()).untilValue("engine.soc", 100);
  const { metrics, model } = await site.untilState("there are totals", ({ metrics }) => metrics["site.soc"]);
  assert.deepEqual([model.main, metrics["site.soc"].value], ["house", null]);
});

testWith({ tools: ["mosquitto"] }, "AC solar on each side counts over MQTT, once", async () => {
  await using broker = await Mosquitto.start();
  const paths = {
    "system/0/Dc/Pv/Power": 300,
    "system/0/Ac/PvOnOutput/L1/Power": 500,
    "system/0/Ac/PvOnGrid/L2/Power": 700,
    "system/0/Ac/PvOnGenset/L3/Power": 800,
    "pvinverter/20/Ac/Power": 800,
  };
  const payloads = Object.entries(paths).map(([path, value]) => [path, JSON.stringify({ value })]);
  await using _gx = await FakeGx.start(broker, "0123456789ab", payloads);
  await using site = await Site.start({ sources: [{ id: "gx", type: "venus-mqtt", connect: broker.url }] });
  await site.untilValue("gx_pvinverter_20.power", 800);
  await site.untilValue("site.production", 2300);
});

Deno.test("the energy bars stack each flow once, and what today's sources do not explain", () => {
  const { bus } = new ModelledSite({
    direct: ["charger", { power: 500 }, VIA.cable()],
    roof: ["charger", { power: 500 }, VIA.gx("solarcharger")],
    spare: ["dc_source", { power: 70 }],
  }, { totals: { ignore: "spare" } }).run();
  const periods = [
    { energy: { "direct.energy": 1, "roof.energy": 2, "spare.power": 5, "site.production": 2 } },
    { energy: { "direct.energy": 1, "site.production": 4 } },
  ];
  assert.deepEqual(seriesOf(bus.state(), periods).map(({ label, values }) => [label, values]), [
    ["Direct", [2, 1]],
    ["Other", [null, 3]],
  ]);
});

Deno.test("a display takes its site's model whole, and does without one that it cannot read", () => {
  const { model } = new ModelledSite({ a: ["battery", { power: 90 }], b: ["battery", { power: 90 }] }).run().bus;
  const taken = (model) => parseMessage(JSON.stringify({ type: "status", model })).model;
  assert.deepEqual([taken(model), taken({ ...model, version: 2 }), taken(undefined)], [model, null, undefined]);
});
