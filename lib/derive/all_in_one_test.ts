import assert from "node:assert/strict";
import { tempFolder } from "../../tests/support/helpers.ts";
import { hybrid, inverterOf, voltronic } from "../../tests/support/all_in_one.ts";
import { ModelledSite, VIA } from "../../tests/support/modelled_site.ts";

const siteOf = (devices, config, file) => new ModelledSite(devices, config, file).run();
const reads = (power, soc, voltage = 52) => ({ voltage, current: power / voltage, power, soc });
const pack = (...values) => ["battery", { ...reads(...values), full_capacity: 100 }, VIA.pack()];
const shunt = (...values) => ["battery", reads(...values), VIA.cable()];
const charger = (power, voltage = 52) => ["charger", { voltage, power, array_power: power }, VIA.cable()];
const meter = (power) => ["meter", { power, ac_voltage: 230 }];

/** `doubted` must match the only doubt. Without it, there may be none. */
function expect(site, totals, doubted) {
  assert.partialDeepStrictEqual(site.totals, totals);
  if (!doubted) return assert.deepEqual(site.doubts, []);
  assert.equal(site.doubts.length, 1, JSON.stringify(site.doubts));
  assert.match(site.doubts[0].message, doubted);
}

const labels = (site) => site.bus.model.flows.flatMap(({ label, unused }) => label && !unused ? label : []);

Deno.test("one inverter gives all of a site's totals, of whatever kind its source says it is", () => {
  for (const kind of ["inverter", "other"]) {
    const site = siteOf({ i: [kind, hybrid({ solar: 3000, grid: -1000, battery: 1400 })] }, {
      totals: { capacity: 140 },
    });
    const totals = { production: 3000, ac_in_power: -1000, battery_power: 1400, consumption: 600, soc: 60 };
    expect(site, { ...totals, time_to_full: 7500 });
    assert.deepEqual(labels(site), ["Solar", "Grid"]);
    site.run(2, { i: hybrid({ generator: 2000, battery: 1200, grid: 0 }) });
    expect(site, { production: 0, ac_in_power: 2000, battery_power: 1200, consumption: 800 });
    assert.deepEqual(labels(site), ["Solar", "Grid", "Generator"]);
    expect(site.run(10, { i: null }), { production: null, ac_in_power: null, battery_power: null, soc: null });
  }
});

Deno.test("an inverter that tells only its strings, its volts and its amperes has totals too", () => {
  const { array_power: _, power: __, ...values } = hybrid({ solar: 3000, battery: 2080 });
  const site = siteOf({ i: inverterOf(values) }).run(5);
  expect(site, { production: 3000, battery_power: 2080, consumption: 920 });
  expect(site.run(2, { i: { ...values, array_1_power: 1000 } }), { production: 2500 });
  const own = siteOf({ i: inverterOf(values) }, {
    derived: [{ metric: "i.array_power", expr: "i.array_1_power * 3" }],
  });
  expect(own.run(2), { production: 4500 });
});

Deno.test("an input that has never had anything on it is unused, and one that has stays in use", () => {
  using folder = tempFolder();
  const dead = { ...hybrid({ battery: -500 }), ac_in_power: 12 };
  const site = siteOf({ i: inverterOf(dead) }, {}, `${folder.path}/totals.json`);
  assert.deepEqual(labels(site), ["Solar"]);
  site.run(2, { i: hybrid({ battery: -500, grid: 0 }) }).run(61, { i: dead });
  assert.deepEqual(labels(site.restart().run()), ["Solar", "AC input"]);
  assert.deepEqual(labels(site.follow("totals: { ac_input: generator }")), ["Solar", "Generator"]);
});

Deno.test("a shunt or a BMS is counted in place of the inverter, and gives the charge", () => {
  const i = inverterOf(hybrid({ battery: -1000 }));
  for (
    const others of [{ s: shunt(-1040, 71) }, { a: pack(-520, 70), z: pack(-520, 72) }, {
      a: pack(-990, 80),
      s: shunt(-1040, 71),
    }]
  ) {
    expect(siteOf({ i, ...others }).run(130), { battery_power: -1040, consumption: 1040, soc: 71 });
  }
});

Deno.test("a battery that is fitted later takes over, and a starter battery does not", () => {
  using folder = tempFolder();
  const [i, file] = [inverterOf(hybrid({ battery: -1000 })), `${folder.path}/totals.json`];
  expect(siteOf({ i, starter: shunt(0, 100, 12.7) }, {}, file).run(130), { battery_power: -1000, soc: 60 });
  expect(siteOf({ i, bms: pack(-1020, 75) }, {}, file), { battery_power: -1020, soc: 75 });
});

Deno.test("a BMS on one pack of several is found out", () => {
  const site = siteOf({ i: inverterOf(hybrid({ battery: -1500 })), a: pack(-500, 70) });
  expect(site.run(125), { battery_power: -500 }, /more goes into i than comes out of a/);
  expect(site.follow(site.doubts[0].fixes[0].config), { battery_power: -1500, consumption: 1500 });
});

Deno.test("a charger beside the inverter adds to production and to the battery, even if they read alike", () => {
  const i = inverterOf(hybrid({ solar: 1000, battery: 400 }));
  const totals = { production: 2000, battery_power: 1400, consumption: 600 };
  expect(siteOf({ i, c: charger(1000) }).run(70), totals);
  expect(siteOf({ i, c: charger(1000), s: shunt(1400, 50) }).run(70), totals);
  expect(siteOf({ i, c: charger(1000) }).run(10, { c: null }), { production: null, battery_power: null });
  expect(siteOf({ i, c: charger(100, 13) }), { production: 1100, battery_power: 400 });
});

Deno.test("inverters in parallel add up however alike they read, and are missing while one is", () => {
  using folder = tempFolder();
  const unit = () => inverterOf(hybrid({ solar: 1000, grid: 500, battery: 780 }));
  const site = siteOf({ i: unit(), i_2: unit(), i_3: unit() }, { totals: { capacity: 225 } }, `${folder.path}/t.json`);
  const totals = { production: 3000, ac_in_power: 1500, battery_power: 2340, consumption: 2160, soc: 60 };
  expect(site.run(70), { ...totals, time_to_full: 7200 });
  const missing = { production: null, battery_power: null, consumption: null };
  expect(site.run(10, { i_2: null }), { ...missing, ac_in_power: null });
  expect(site.restart().run(), { ...missing, ac_in_power: null });
});

Deno.test("one inverter that is read twice counts once, with a warning", () => {
  const values = { ...hybrid({ solar: 1000, grid: 500, battery: 780 }), array_energy: 812.4, charged_energy: 400 };
  const site = siteOf({ a: inverterOf(values), b: inverterOf(values) });
  const totals = { production: 1000, ac_in_power: 500, battery_power: 780 };
  assert.partialDeepStrictEqual(site.totals, totals);
  expect(site.follow(site.doubts[0].fixes[0].config), totals);
});

Deno.test("an input that is not measured is worked out, and said to be", () => {
  const site = siteOf({ i: inverterOf(voltronic({ solar: 300, battery: 1040, load: 500, onGrid: true })) });
  expect(site, { production: 300, ac_in_power: 1240, battery_power: 1040, consumption: 500 });
  assert.deepEqual(labels(site), ["Solar", "AC input, est."]);
  assert.equal(site.bus.state().metrics["i.estimated_ac_in_power"].value, 1240);
  // The grid is there, and the battery takes only what the sun gives.
  site.run(2, { i: { ...voltronic({ solar: 2000, battery: 1400, load: 500 }), ac_in_voltage: 230 } });
  expect(site, { ac_in_power: 0, consumption: 648 });
  expect(site.run(2, { i: voltronic({ solar: 431, battery: -50, load: 480 }) }), {
    battery_power: 0,
    consumption: 480,
  });
  expect(site.run(10, { i: null }), { ac_in_power: null, consumption: null });
});

Deno.test("an AC meter on the input or the output doubles nothing", () => {
  const i = inverterOf(hybrid({ solar: 1000, grid: 500, battery: 800 }));
  const totals = { production: 1000, ac_in_power: 500, consumption: 700 };
  for (const others of [{ grid: meter(510) }, { house: meter(650) }, { eastron: meter(510) }]) {
    expect(siteOf({ i, ...others }).run(70), totals);
  }
  // This one has loads before the inverter on it too.
  const site = siteOf({ i, grid: meter(1500) });
  expect(site, totals, /leave out grid/);
  expect(site.follow(site.doubts[0].fixes[0].config).run(70), { ac_in_power: 1500, consumption: 1700 });
  site.run(90, { i: hybrid({ solar: 4000, grid: -3000, battery: 200 }), grid: { power: -2000 } });
  expect(site, { production: 4000, ac_in_power: -2000, consumption: 1800 });
  expect(siteOf({ i, eastron: meter(510) }, { totals: { sources: ["eastron"] } }), {
    production: 1000,
    ac_in_power: 510,
  });
});

Deno.test("a meter that reads less than the inverter takes is left out", () => {
  const i = inverterOf(hybrid({ grid: 2000, battery: 800 }));
  const listing = (id, watts) => siteOf({ i, [id]: meter(watts) }, { totals: { sources: [id] } }).run(70);
  expect(listing("genset", 0), { ac_in_power: 2000 });
  assert.equal(listing("grid", -2000).totals.ac_in_power, 2000);
  assert.match(listing("grid", -2000).doubts[0].message, /wired backwards/);
});

Deno.test("a generator port may feed a load, or have solar on it", () => {
  const load = siteOf({ i: inverterOf(hybrid({ solar: 3000, generator: -2000, battery: 400 })) });
  expect(load.run(130), { ac_in_power: 0, consumption: 2600 });
  const unsigned = { ...hybrid({ solar: 3000, generator: -2000, battery: 400 }), generator_power: 2000 };
  const site = siteOf({ i: inverterOf(unsigned) }).run(620);
  assert.equal(site.doubts[0].fixes[0].config, "totals: { generator_port: load }");
  expect(site.follow(site.doubts[0].fixes[0].config).run(60), { ac_in_power: 0, consumption: 2600 });
  const i = inverterOf(hybrid({ solar: 1000, generator: 700, battery: 900 }));
  const solar = siteOf({ i }, { totals: { generator_port: "solar" } });
  expect(solar, { production: 1700, ac_in_power: 0, consumption: 800 });
  assert.deepEqual(labels(solar), ["Solar", "AC solar"]);
});

Deno.test("nothing is worked out for an inverter before it has said what it measures", () => {
  const site = new ModelledSite({ i: inverterOf(null) });
  const certain = ["voltage", "power", "array_power", "ac_in_voltage", "ac_out_power"];
  const quantities = Object.fromEntries(certain.map((name) => [name, {}]));
  site.bus.describe({ id: "i", name: "i", kind: "inverter", interval: 1000, quantities });
  expect(site.run(), { production: null, ac_in_power: null, battery_power: null });
  expect(site.run(2, { i: hybrid({ grid: 900, battery: 200 }) }), { ac_in_power: 900 });
  assert.equal(site.bus.state().metrics["i.estimated_ac_in_power"], undefined);
});

Deno.test("a reading that is out of step is no surplus, however long it stands", () => {
  const steady = hybrid({ solar: 500, battery: 200 });
  const alone = siteOf({ i: inverterOf(steady) }).run(13, { i: { ...steady, power: 1500 } });
  expect(alone, { consumption: steady.ac_out_power });

  const site = new ModelledSite({ i: inverterOf(null), s: shunt(200, 70) });
  site.bus.describe({ id: "i", name: "i", kind: "inverter", interval: 15_000, quantities: {} });
  const poll = () => site.run(1, { i: steady }).run(14, { i: null });
  poll();
  site.run(0, { s: reads(1500, 70) });
  expect(poll(), { consumption: null });
  for (let i = 0; i < 3; i++) poll();
  expect(site, { consumption: null }, /the battery has taken more/);
});
