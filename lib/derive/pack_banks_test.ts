import assert from "node:assert/strict";
import { silentBankErrors } from "../../tests/support/drawn_banks.ts";
import { tempFolder } from "../../tests/support/helpers.ts";
import { ModelledSite, VIA } from "../../tests/support/modelled_site.ts";
import { configOf } from "../../tests/support/watched_site.ts";
import { figuresOfBank } from "../model/bank.ts";

const reads = (power, soc, voltage = 13.2, more = {}) => ({ voltage, current: power / voltage, power, soc, ...more });
const cells = (power, soc = 80, voltage = 13.2, ah = 100) => reads(power, soc, voltage, { full_capacity: ah });
const pack = (...values) => ["battery", cells(...values), VIA.pack()];
const packOf = (bank, ...values) => ["battery", cells(...values), VIA.pack(bank)];
const shunt = (...values) => ["battery", reads(...values), VIA.cable()];
const charger = (power, voltage = 13.3) => ["charger", { voltage, power }, VIA.cable()];
const siteOf = (devices, config, file) => new ModelledSite(devices, config, file).run();

/** `doubted` must match the only doubt. Without it, there may be none. */
function expect(site, totals, doubted) {
  assert.partialDeepStrictEqual(site.totals, totals);
  if (!doubted) return assert.deepEqual(site.doubts, []);
  assert.equal(site.doubts.length, 1, JSON.stringify(site.doubts));
  assert.match(site.doubts[0].message, doubted);
}

/** Follows each line that a site's warning offers, on a site of its own. */
function outcomes(build) {
  return build().doubts[0].fixes.map(({ config }) => {
    const site = build().follow(config).run(10);
    assert.deepEqual(site.doubts, [], config);
    return [config, site.totals.battery_power, site.totals.soc];
  });
}

Deno.test("equal packs that read alike add up, for hours, and with no warning", () => {
  const site = siteOf({ a: pack(-132), b: pack(-132), c: pack(-132), sun: charger(100) });
  expect(site, { battery_power: -396, consumption: 496, soc: 80, time_to_empty: 8 * 3600 });
  expect(site.run(2000), { battery_power: -396 });
  assert.deepEqual(site.bus.model.banks, [{ packs: ["a", "b", "c"], monitors: [] }]);
});

Deno.test("a bank's charge is weighted by its packs' capacities, told or implied", () => {
  expect(siteOf({ a: pack(132, 90, 13.2, 100), b: pack(396, 50, 13.2, 300) }), { soc: 60, time_to_full: 4 * 3600 });
  const daly = ["battery", reads(396, 50, 13.2, { remaining_capacity: 150 }), VIA.pack()];
  expect(siteOf({ a: pack(132, 90), b: daly }), { soc: 60, time_to_full: 4 * 3600 });
  const devices = { a: pack(-66, 50), b: pack(-66, 50) };
  expect(siteOf(devices, { totals: { capacity: 400 } }), { time_to_empty: 20 * 3600 });
  expect(siteOf({ a: pack(-60, 40), b: pack(-90, 50) }, { totals: { main: "b" } }), { soc: 45 });
});

Deno.test("a silent pack makes its bank's totals missing, also if it has never spoken", () => {
  const site = siteOf({ a: pack(-100), b: pack(-100), sun: charger(50) });
  const missing = { battery_power: null, soc: null, consumption: null, time_to_empty: null };
  expect(site.run(10, { b: null }), missing);
  expect(site.restart().run(10), missing);
  expect(site.run(2, { b: cells(-100) }), { battery_power: -200, soc: 80 });
  expect(site.run(10, { a: null }), missing);
});

Deno.test("a shunt outranks the packs under it, whichever reads more, and whichever of them is silent", () => {
  for (const id of ["a_shunt", "z_shunt"]) {
    const site = siteOf({ m: pack(-100, 90), n: pack(-110, 88), [id]: shunt(-195, 71) });
    expect(site, { battery_power: -195, soc: 71 });
    assert.deepEqual(site.bus.model.banks, [{ packs: ["m", "n"], monitors: [id] }]);
    // A BMS shows nothing of a small current.
    expect(site.run(200, { m: cells(0, 90), n: cells(0, 88), [id]: reads(-35, 71) }), { battery_power: -35, soc: 71 });
    expect(site.run(10, { m: null }), { battery_power: -35, soc: 71 });
    expect(site.run(10, { m: cells(0, 90), [id]: null }), { battery_power: null, soc: null });
  }
});

Deno.test("a shunt takes over from packs that were the main battery before it was fitted", () => {
  using folder = tempFolder();
  const file = `${folder.path}/totals.json`;
  siteOf({ a: pack(-200, 60) }, {}, file).run(200);
  expect(siteOf({ a: pack(-200, 60), house: shunt(-205, 52) }, {}, file), { battery_power: -205, soc: 52 });
});

Deno.test("a GX outranks the packs too, and a meter that has no charge leaves that to them", () => {
  const gx = ["system", { ...reads(-200, 70), pv_power: 100 }, VIA.gx("system")];
  expect(siteOf({ a: pack(-100), b: pack(-100), gx }), { battery_power: -200, soc: 70, consumption: 300 });
  const meter = ["battery", { voltage: 13.2, current: -16, power: -210 }, VIA.cable()];
  expect(siteOf({ a: pack(-100, 70), b: pack(-100, 80), meter }), { battery_power: -210, soc: 75 });
});

Deno.test("at rest a shunt is in doubt until it has worked with the packs, which is remembered, or is named", () => {
  using folder = tempFolder();
  const site = siteOf({ a: pack(0, 95), house: shunt(0, 80) }, {}, `${folder.path}/totals.json`);
  expect(site, { soc: 80 }, /counts house in place of a/);
  site.run(130, { a: cells(-200, 95), house: reads(-205, 80) });
  expect(site.restart().run(5, { a: cells(0, 95), house: reads(0, 80) }), { soc: 80 });
  expect(siteOf({ a: packOf("house", 0, 95), house: shunt(-400, 80) }), { battery_power: -400, soc: 80 });
});

Deno.test("a shunt that reads more or less than the packs is counted with a warning, and each line settles it", () => {
  for (const watts of [-400, -100]) {
    const build = () => siteOf({ a: pack(-100), b: pack(-100), house: shunt(watts, 78) }).run(100);
    expect(build(), { battery_power: watts, soc: 78 }, /counts house in place of a and b/);
    assert.deepEqual(outcomes(build).map(([config, power]) => [config, power]), [
      ["totals: { battery: [house] }", watts],
      ["totals: { battery: [a, b] }", -200],
      ["totals: { battery: [a, b, house] }", watts - 200],
    ]);
  }
});

Deno.test("a starter battery's shunt does not outrank the house's packs", () => {
  for (const volts of [13.1, 12.6, 25.6]) {
    const site = siteOf({ a: pack(-150, 60), b: pack(-150, 60), starter: shunt(-2, 100, volts), sun: charger(0) }).run(
      130,
    );
    expect(site, { battery_power: -302, soc: 60 });
    assert.deepEqual(site.bus.model.banks, [{ packs: ["a", "b"], monitors: [] }]);
    site.run(20, { starter: reads(300, 100, volts) });
    expect(site, { soc: 60 }, /starter carries power apart from a/);
    assert.equal(site.doubts[0].fixes[0].config, "totals: { battery: [a, b] }");
  }
});

Deno.test("a starter battery whose small draw happens to match a light load is in doubt", () => {
  for (const volts of [13.3, 26.5]) {
    const site = siteOf({ a: pack(-17, 55), b: pack(-12, 55), starter: shunt(-25, 100, volts) });
    expect(site, {}, /counts starter in place of a and b/);
  }
  const unheard = ["battery", null, VIA.pack()];
  expect(siteOf({ a: unheard, b: pack(0, 55), starter: shunt(0, 100) }), {}, /counts starter in place of a and b/);
});

Deno.test("packs of two voltages, or of two names, are two banks", () => {
  const devices = { a: pack(-300, 50, 52), b: pack(-300, 60, 52), radio: pack(-5, 100) };
  expect(siteOf(devices), { battery_power: -605, soc: 55 });
  const site = siteOf({ a: packOf("house", -300, 50), b: packOf("house", -300, 60), c: packOf("bow", 0, 100) });
  expect(site, { battery_power: -600, soc: 55 });
  assert.deepEqual(site.bus.model.banks.map(({ name, packs }) => `${name} ${packs}`), ["house a,b", "bow c"]);
});

Deno.test("a pack that does not work with the others is doubted, and each line settles it", () => {
  const build = (house, other) => () => siteOf({ house: pack(...house), other: pack(...other) }).run(10);
  for (
    const [house, other] of [[[-300, 70], [0, 75]], [[-30, 50], [0, 100]], [[-80, 70], [200, 75]], [[0, 70], [
      0,
      75,
      14,
    ]]]
  ) {
    expect(build(house, other)(), {}, /takes house and other for one bank/);
  }
  assert.deepEqual(outcomes(build([-300, 50], [0, 100])), [
    ["totals: { series: { house: 1 } }", -300, 75],
    ["totals: { battery: [other] }", 0, 100],
    ["totals: { battery: [house] }", -300, 50],
  ]);
});

Deno.test("a pack that is full, or that its BMS has cut off, is still of its bank", () => {
  expect(siteOf({ a: pack(400, 90, 13.9), b: pack(0, 100, 13.9) }).run(200), { battery_power: 400, soc: 95 });
  const cold = ["battery", { ...cells(0, 60, 13.1), may_charge: "no" }, VIA.pack()];
  expect(siteOf({ a: pack(400, 70, 14.1), cold }).run(200), { battery_power: 400, soc: 65 });
});

Deno.test("packs in series under a shunt count once", () => {
  const site = siteOf({ a: pack(-100, 90), b: pack(-100, 70), house: shunt(-202, 68, 26.4), sun: charger(0, 26.5) });
  expect(site, { battery_power: -202, soc: 68 });
  assert.deepEqual(site.bus.model.banks, [{ packs: ["a", "b"], monitors: ["house"], series: 2 }]);
  const half = siteOf({ a: pack(-100, 90), house: shunt(-202, 68, 26.4) });
  expect(half, { battery_power: -202, soc: 68 }, /counts house in place of a/);
});

Deno.test("a charger at twice the packs' voltage shows them to be in series, where the emptiest decides", () => {
  const build = () => siteOf({ a: pack(-132, 90), b: pack(-132, 70), sun: charger(0, 26.6) });
  expect(build(), { battery_power: -264, soc: 70, time_to_empty: 7 * 3600 }, /takes them to be 2 in series/);
  assert.deepEqual(outcomes(build), [
    ["totals: { series: { a: 2 } }", -264, 70],
    ["totals: { series: { a: 1 } }", -264, 80],
  ]);
  const { bus } = build();
  assert.partialDeepStrictEqual(figuresOfBank(bus.state(), bus.model.banks[0]), { voltage: 26.4, current: -10 });
  expect(siteOf({ a: pack(-132), sun: charger(0, 26.6) }), {}, /power may be too low: sun is at 2 times/);
  expect(siteOf({ a: pack(-132) }, { totals: { series: { a: 2 } } }), {}, /has 2 packs in series, and Skerry reads a/);
});

Deno.test("packs that carry one current may be in series, unless something shows otherwise", () => {
  const packs = () => ({ a: pack(-132, 90), b: pack(-132, 75) });
  expect(siteOf(packs()).run(70), { soc: 82.5 }, /carry the same current/);
  expect(siteOf({ ...packs(), sun: charger(0) }).run(70), { soc: 82.5 });
  expect(siteOf(packs()).run(70).run(70, { b: cells(-160, 75) }), { soc: 82.5 });
});

Deno.test("a BMS that speaks for the whole bank outranks its packs, and a shunt outranks both", () => {
  const can = (bank, ...values) => ["battery", cells(...values), VIA.can(bank)];
  for (const name of [undefined, "rack"]) {
    const rack = () => ({ a: packOf(name, -500, 70, 50), b: packOf(name, -500, 70, 50), can: can(name, -990, 72, 50) });
    const alone = siteOf(rack());
    expect(alone, { battery_power: -990, soc: 72 });
    assert.partialDeepStrictEqual(alone.bus.model.banks, [{ packs: ["a", "b"], monitors: ["can"] }]);
    const site = siteOf({ ...rack(), house: shunt(-1010, 66, 50) });
    expect(site, { battery_power: -1010, soc: 66 });
    assert.deepEqual(site.bus.model.banks.map(({ packs, monitors }) => [packs, monitors]), [[["a", "b"], [
      "house",
      "can",
    ]]]);
  }
  // Two such banks are two, however alike.
  expect(siteOf({ port: can(undefined, -500), starboard: can(undefined, -500) }), { battery_power: -1000, soc: 80 });
});

Deno.test("the modules that one source finds are packs of its bank", () => {
  const sources = [{ id: "rack", type: "pylontech", connect: "/dev/ttyRack", bank: "house" }];
  const module = (soc) => ["battery", cells(-500, soc, 50)];
  const site = siteOf({ rack: module(60), rack_2: module(70), rack_3: module(80) }, { sources, posted: [] });
  expect(site, { battery_power: -1500, soc: 70 });
  assert.deepEqual(site.bus.model.banks, [{ name: "house", packs: ["rack", "rack_2", "rack_3"], monitors: [] }]);
});

Deno.test("on drawn sites with packs, every total is right, missing or in doubt", () => {
  const tally = {};
  for (let seed = 0; seed < 40; seed++) assert.deepEqual(silentBankErrors(seed, 6, tally), []);
  assert.ok(tally.right > 400, JSON.stringify(tally));
});

Deno.test("a bank or a series that the config cannot have is refused", () => {
  const sources = [{ id: "a", ...VIA.pack("house") }, { id: "gx", ...VIA.gx("battery") }];
  const parse = (more) => configOf(JSON.stringify({ sources, ...more }));
  assert.deepEqual(parse({ totals: { series: { house: 2, a: 2 } } }).totals.series, { house: 2, a: 2 });
  assert.throws(() => parse({ totals: { series: { hose: 2 } } }), /No bank and no pack is called "hose"/);
  assert.throws(() => parse({ totals: { series: { gx: 2 } } }), /No bank and no pack is called "gx"/);
  assert.throws(() => parse({ sources: [{ ...sources[1], bank: "house" }] }), /This is for a battery's BMS/);
});
