import assert from "node:assert/strict";
import { ModelledSite } from "../../tests/support/modelled_site.ts";
import { configOf } from "../../tests/support/watched_site.ts";

const bank = (power, soc, voltage) => ({ power, soc, ...voltage && { voltage, current: power / voltage } });
const battery = (...values) => ["battery", bank(...values)];
const siteOf = (devices, totals) => new ModelledSite(devices, totals && { totals }).run();
const van = (house, starter, totals) =>
  siteOf({ solar: ["charger", { power: 260 }], dcdc: ["charger", { power: 400 }], house, starter }, totals);
const doubtOf = (site, total) => site.doubts.find(({ totals }) => totals.includes(total));
const lineOf = (site, when) => site.doubts.flatMap(({ fixes }) => fixes).find((fix) => when.test(fix.when)).config;

function settled(site, totals) {
  assert.partialDeepStrictEqual(site.totals, totals);
  assert.deepEqual(site.doubts, []);
}

Deno.test("a starter battery that an engine charges is asked about, at any voltage and with any main battery", () => {
  for (const [houseVolts, starterVolts] of [[13.4, 14.3], [14, 14], [26.8, 14.3], []]) {
    for (const totals of [undefined, { main: "house" }]) {
      const site = van(battery(500, 64, houseVolts), battery(100, 99, starterVolts), totals);
      assert.ok(doubtOf(site, "consumption") && doubtOf(site, "production"));
      settled(site.follow(lineOf(site, /engine charges starter/)), { production: 660, consumption: 160, soc: 64 });
    }
  }
});

Deno.test("a DC-DC charger that may draw on a second bank is asked about, even where the banks read alike", () => {
  for (const starter of [battery(-430, 90, 12.2), battery(-430, 70, 13.3)]) {
    const site = van(battery(600, 64, 13.4), starter, { main: "house" }).run(5);
    settled(site.follow(lineOf(site, /dcdc charges one bank/)), { production: 260, consumption: 90 });
  }
});

Deno.test("a starter battery that rests, and parallel strings, bring no warning", () => {
  const site = van(battery(500, 64, 13.4), battery(3, 99, 12.7));
  settled(site.run(10), { consumption: 157, soc: 64 });
  site.run(10, { starter: bank(100, 99, 14.3) }).run(60, { starter: bank(0, 99, 12.7) });
  assert.ok(doubtOf(site, "consumption"), "a pause does not end the warning");
  settled(site.run(65), { consumption: 160 });
  settled(van(battery(300, 64, 13.4), battery(200, 66, 13.4)).run(10), { consumption: 160 });
});

Deno.test("a question about strings can be answered without counting the starter battery", () => {
  const strings = { a: battery(250, 64, 13.4), b: battery(250, 64, 13.4) };
  const site = siteOf({ solar: ["charger", { power: 660 }], ...strings, starter: battery(100, 99, 14.3) });
  assert.ok(doubtOf(site, "production"));
  settled(site.follow(lineOf(site, /its own, and an engine charges starter/)), { consumption: 160 });
});

Deno.test("a small drain on a starter battery does not make it the main one in silence", () => {
  for (const watts of [-25, -60, -120]) {
    const site = siteOf({ house: battery(0, 100, 13.4), starter: battery(watts, 85, 12.4) });
    assert.ok(doubtOf(site, "soc"));
    assert.ok(doubtOf(site.run(130), "soc"));
    settled(site.follow(lineOf(site, /it is house/)), { soc: 100 });
  }
  const site = siteOf({ house: battery(-300, 90, 13.1), starter: battery(0, 100, 12.7) });
  assert.ok(doubtOf(site, "soc"));
  settled(site.run(125), { soc: 90 });
});

Deno.test("strings that the config lists at one voltage are one bank", () => {
  const site = siteOf({ string_a: battery(-200, 70, 51), string_b: battery(-210, 76, 51.1) });
  settled(site.follow(lineOf(site, /its own/)).run(10), { battery_power: -410, soc: 70 });
});

Deno.test("an offered line keeps the totals that the config has, and says that it replaces them", () => {
  const totals = { battery: ["a", "b"], unmeasured: false, capacity: 200 };
  const site = siteOf({ a: battery(-100, 70, 12.5), b: battery(-120, 50, 25) }, totals);
  assert.partialDeepStrictEqual(configOf(lineOf(site, /it is a/)).totals, { ...totals, main: "a" });
  assert.match(site.lookout.notices()[0].message, /has "totals" already, so replace/);
});

Deno.test("a negative consumed charge or time to go gives no negative time", () => {
  const house = (power, more) => ({ ...bank(power, 80, 50), consumed: -40, ...more });
  const site = siteOf({ house: ["battery", house(250)] });
  settled(site, { time_to_full: 8 * 3600 });
  settled(site.run(65, { house: house(-500) }), { time_to_empty: 16 * 3600 });
  settled(site.run(1, { house: house(-500, { time_to_go: -1 }) }), { time_to_empty: 16 * 3600 });
});
