import assert from "node:assert/strict";
import * as fc from "fast-check";
import { silentErrors } from "../../tests/support/drawn_site.ts";
import { check, tempFolder } from "../../tests/support/helpers.ts";
import { ModelledSite, VIA } from "../../tests/support/modelled_site.ts";
import { venusValues } from "../outputs/mqtt/venus_topics.ts";
import { valuesOf } from "../sources/vedirect/labels.ts";

const VENUS = { sources: [{ id: "venus", type: "venus-mqtt", connect: "mqtt://gx.test" }] };
const charger = (power, source, more) => ["charger", { voltage: 50, power, ...more }, source];
const bank = (power, soc = 80, voltage = 50) => ({ voltage, current: power / voltage, power, soc });
const battery = (...values) => ["battery", bank(...values)];
const gx = (values) => ["system", { ...bank(200), ...values }, VIA.gx("system")];
const siteOf = (devices, config, file) => new ModelledSite(devices, config, file).run();

/** `doubted` is a total that must be in doubt. Without it, none may be. */
function expect(site, totals, doubted) {
  assert.partialDeepStrictEqual(site.totals, totals);
  if (doubted) assert.ok(site.doubts.some(({ totals }) => totals.includes(doubted)), `${doubted} is in doubt`);
  else assert.deepEqual(site.doubts, []);
}

Deno.test("a charger that the GX does not know adds to its solar, with a doubt unless its make or its readings tell", () => {
  const totals = { production: 1300, consumption: 1100, battery_power: 200 };
  expect(siteOf({ gx: gx({ pv_power: 1000 }), wind: charger(300, VIA.tristar()) }), totals);
  const roof = charger(1000, VIA.gx("solarcharger"));
  expect(siteOf({ gx: gx({ pv_power: 1000 }), roof, wind: charger(300, VIA.cable()) }), totals);

  using folder = tempFolder();
  const site = siteOf({ gx: gx({ pv_power: 1000 }), wind: charger(300) }, {}, `${folder.path}/totals.json`);
  expect(site, totals, "production");
  assert.match(site.lookout.notices()[0].message, /may include wind.*"totals: \{ separate: \[gx, wind\] \}"/);
  site.run(200, { gx: gx({ pv_power: 0 })[1] });
  expect(site.restart().run(2, { gx: gx({ pv_power: 1000 })[1] }), totals);
});

Deno.test("a GX's solar stands for the chargers behind it, whether Skerry reads all, some or none of them", () => {
  const site = siteOf({ gx: gx({ pv_power: 1000 }), roof: charger(600, VIA.gx("solarcharger")) });
  expect(site, { production: 1000 });
  expect(site.run(10, { roof: null }), { production: null });
  expect(site.run(10, { roof: charger(600)[1], gx: null }), { production: null, consumption: null });
});

Deno.test("AC solar counts once on any side, and a PV inverter that leaves at dusk leaves no gap", () => {
  for (const side of ["output", "grid", "genset"]) {
    const system = (watts) => ({ ...bank(200), pv_power: 300, [`pv_on_${side}_power`]: watts });
    const site = siteOf(
      { venus_system_0: ["system", system(2000)], venus_pvinverter_20: ["meter", { power: 2000 }] },
      VENUS,
    );
    expect(site, { production: 2300, consumption: 2100 });
    const topics = venusValues(site.bus.state(), () => true);
    assert.equal(topics.get("system/0/Dc/Pv/Power"), 300);
    assert.ok(topics.keys().some((topic) => /^pvinverter.*Ac\/Power$/.test(topic)));
    site.run(2, { venus_system_0: system(0), venus_pvinverter_20: { power: 0 } });
    expect(site.run(10, { venus_system_0: system(null), venus_pvinverter_20: null }), { production: 300 });
  }
});

Deno.test("what a charger gives its load output is produced and consumed, once", () => {
  const mppt = valuesOf(new Map(Object.entries({ V: "13000", I: "3000", IL: "4500" })), "charger");
  const shunt = battery(39, 80, 13);
  expect(siteOf({ mppt: ["charger", mppt], shunt }), { production: 97.5, consumption: 58.5 });
  const epever = ["charger", { voltage: 13, power: 97.5, load_current: 4.5, load_power: 58.5 }];
  expect(siteOf({ epever, shunt }), { production: 97.5, consumption: 58.5 });
  const overModbus = charger(39, VIA.gx("solarcharger"), { array_power: 98 });
  expect(siteOf({ mppt: overModbus, shunt }), { production: 98, consumption: 59 });
});

Deno.test("a flow that may be read twice carries a warning, and each of its lines settles it", () => {
  for (
    const [devices, total, once, twice] of [
      [{ direct: charger(500, VIA.cable()), roof: charger(495, VIA.gx("solarcharger")) }, "production", 500, 995],
      [{ direct: charger(500, VIA.cable()), gx: gx({ pv_power: 500 }) }, "production", 500, 1000],
      [
        { a: charger(200, VIA.cable()), b: charger(300, VIA.cable()), both: ["dc_source", { power: 500 }] },
        "production",
        500,
        1000,
      ],
      [{ a: battery(-200), b: battery(-210) }, "battery_power", -200, -410],
      [{ a: battery(-250), b: battery(-250), total: battery(-500) }, "battery_power", -500, -1000],
      [{ gx: gx({ grid_power: 900 }), multi: ["inverter", { ac_in_power: 400 }] }, "ac_in_power", 900, 1300],
    ]
  ) {
    expect(siteOf(devices), { [total]: once }, total);
    [once, twice].forEach((right, i) => {
      const site = siteOf(devices);
      expect(site.follow(site.doubts[0].fixes[i].config), { [total]: right });
    });
  }
});

Deno.test("a monitor that may be on one string of another's bank is asked about, and a starter battery is not", () => {
  const site = siteOf({ string: battery(-250), whole: battery(-500) });
  expect(site, { battery_power: -750 }, "battery_power");
  expect(site.follow(site.doubts[0].fixes[0].config), { battery_power: -500 });
  expect(siteOf({ a: battery(-200), b: battery(-300) }), { battery_power: -500 });
  expect(siteOf({ engine: battery(-30, 100, 12.8), house: battery(-300, 60, 12.7) }), { battery_power: -330 });
});

Deno.test("a battery that does not tell its consumed charge has no time to full", () => {
  expect(siteOf({ gx: gx({ consumed: 0 }) }), { soc: 80, time_to_full: null });
});

Deno.test("equal chargers on cables of their own are two, and so are strings that have once differed", () => {
  expect(siteOf({ a: charger(500, VIA.cable()), b: charger(500, VIA.cable()) }), { production: 1000 });
  const site = siteOf({ a: battery(-200), b: battery(-210) }).run(90, { b: bank(-600) });
  expect(site.run(100, { b: bank(-210) }), { battery_power: -410 });
  expect(site.run(1800), { battery_power: -200 }, "battery_power");
});

Deno.test("a reading that lags, or a BMS that shows no small current, does not pass for another battery", () => {
  const site = siteOf({ bms: battery(-500), shunt: battery(-500) });
  for (let i = 0; i < 200; i++) site.run(1, { bms: site.reads.shunt, shunt: bank(i % 2 ? -200 : -900) });
  site.run(200, { bms: bank(0), shunt: bank(-60) });
  expect(site.run(2, { bms: bank(-500), shunt: bank(-500) }), { battery_power: -500 }, "battery_power");
});

Deno.test("the main battery is the one in use, whatever the order, and stays so through silence and restarts", () => {
  const banks = [["house", battery(-305, 40, 12.2)], ["engine", battery(0, 100, 25.6)]];
  for (const order of [banks, banks.toReversed()]) {
    using folder = tempFolder();
    const site = siteOf(Object.fromEntries(order), {}, `${folder.path}/totals.json`);
    expect(site, { soc: 40, battery_power: -305 });
    expect(site.run(130).run(10, { engine: null }), { soc: 40, battery_power: null });
    expect(site.run(10, { engine: bank(-2000, 99, 24), house: null }), { soc: null });
    expect(site.restart().run(), { soc: null });
    expect(site.restart().run(2, { engine: bank(400, 90, 28), house: bank(0, 100, 13) }), { soc: 100 });
  }
});

Deno.test("a main battery that the readings do not show is asked for", () => {
  const site = siteOf({ a: battery(-100, 70, 12.5), b: battery(-120, 50, 25) });
  expect(site, { soc: 50 }, "soc");
  expect(site.follow("totals: { main: a }"), { soc: 70 });
  expect(siteOf({ house: ["battery"], engine: battery(0, 100) }), { soc: null });
});

Deno.test("a GX that falls back on the starter battery does not make it the main one", () => {
  using folder = tempFolder();
  const site = siteOf(
    {
      venus_system_0: ["system", bank(-300, 40)],
      venus_battery_1: battery(0, 100, 12.8),
      venus_battery_2: battery(-300, 40),
    },
    VENUS,
    `${folder.path}/totals.json`,
  );
  expect(site, { soc: 40, battery_power: -300 });
  expect(site.run(7, { venus_system_0: bank(0, 100, 12.8), venus_battery_2: null }), {
    soc: null,
    battery_power: null,
  });
  delete site.devices.venus_battery_2;
  expect(site.restart().run(130), { soc: null, battery_power: null }, "soc");
  expect(site.follow(site.doubts[0].fixes[0].config), { soc: 100, battery_power: 0 });
});

Deno.test("a source that is not counted, or not measured, is told of", () => {
  const site = siteOf({ house: battery(100), roof: charger(300), balcony_solar: ["meter", { power: 400 }] });
  expect(site, { production: 300 }, "production");
  expect(site.follow(site.doubts[0].fixes[0].config), { production: 700 });
  expect(site.run(10, { house: bank(1500) }), { production: 700, consumption: null }, "production");
  expect(site.follow(site.doubts[0].fixes[0].config), { production: 700, consumption: null });
});

Deno.test("a DC-DC charger whose input battery rests is fed by the engine", () => {
  const orion = charger(400, VIA.cable(), { voltage: 26, input_voltage: 14 });
  expect(siteOf({ orion, house: battery(300, 50, 26), engine: battery(5, 100, 14.1) }), { production: 400 });
});

Deno.test("a memory that is damaged is set aside, and a steady site writes and changes nothing", () => {
  using folder = tempFolder();
  const file = `${folder.path}/totals.json`;
  Deno.writeTextFileSync(file, `{"version":1,"facts":7}`);
  const site = siteOf({ gx: gx({ pv_power: 1000 }), wind: charger(300), engine: battery(0, 100, 12) }, {}, file).run(
    200,
  );
  const model = structuredClone(site.bus.model);
  Deno.removeSync(file);
  for (let i = 0; i < 200; i++) site.run(1, { wind: charger(200 + i)[1] });
  assert.deepEqual([site.bus.model, [...Deno.readDirSync(folder.path)].map(({ name }) => name)], [model, [
    "totals.json.damaged",
  ]]);
});

Deno.test("on a drawn site every total is right, missing or in doubt, and most are right", () => {
  const tally = {};
  check(
    fc.property(fc.noShrink(fc.nat()), (seed) => assert.deepEqual(silentErrors(seed, 6, tally).slice(0, 1), [])),
    15,
  );
  assert.ok(tally.right > 2 * (tally.warned + tally.missing), JSON.stringify(tally));
});
