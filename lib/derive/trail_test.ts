import assert from "node:assert/strict";
import * as fc from "fast-check";
import { GENERATOR, GeneratorSite } from "../../tests/support/generator_site.ts";
import { check, testWith, until } from "../../tests/support/helpers.ts";
import { Mosquitto } from "../../tests/support/mosquitto.ts";
import { Site } from "../../tests/support/site.ts";
import { WatchedSite } from "../../tests/support/watched_site.ts";
import { compile, withTrail } from "./expression.ts";
import { MAX_TRAIL, Trail } from "./trail.ts";

const siteWith = (derived, more = {}) =>
  new WatchedSite(
    JSON.stringify({
      derived: Object.entries(derived).map(([name, expr]) => ({ metric: `x.${name}`, expr })),
      ...more,
    }),
    { m: "other", n: "other" },
  );

/** One second, in which `m` gives all of these voltages. */
async function second(site, ...voltages) {
  for (const voltage of voltages) site.bus.publish({ device: "m", time: site.clock.now(), values: { voltage } });
  await site.run(1);
}

Deno.test("hysteresis sees 60 V for one reading, directly, through derived metrics, and in an alarm", async () => {
  using site = siteWith({
    high: "hysteresis(m.voltage, 48, 52, 0)",
    double: "2 * m.voltage",
    through: "hysteresis(x.double, 96, 104, 0)",
    share: "avg(hysteresis(m.voltage, 48, 52, 0), 2s)",
  }, { alarms: [{ id: "surge", when: "hysteresis(x.double / 2, 48, 52, 0)" }] });
  const seen = () => [site.value("x.high"), site.value("x.through"), site.alarm("surge").active];
  await second(site, 50);
  assert.deepEqual(seen(), [0, 0, false]);
  await second(site, 50, 60, 50, 50);
  assert.deepEqual([...seen(), site.value("x.share")], [1, 1, true, 0.375]);
  await second(site, 50);
  assert.deepEqual(seen(), [1, 1, true]);
  await second(site, 60, 40, null, 50);
  assert.deepEqual(seen(), [0, 0, false]);
});

Deno.test("a posted batch counts in order, and so does a reading that is stale when it comes", async () => {
  using site = siteWith({ high: "hysteresis(p.voltage, 48, 52, 0)", mean: "avg(p.voltage, 10s)" });
  const post = (...pairs) =>
    site.bus.accept(
      pairs.map(([age, voltage]) => ({ device: "p", time: site.clock.now() - age, values: { voltage } })),
    );
  post([120_000, 60]);
  await site.run(1);
  assert.equal(site.value("x.high"), null);
  post([60_000, 51], [0, 50], [5000, 40]);
  await site.run(1);
  assert.deepEqual([site.value("x.high"), site.value("x.mean")], [1, 50]);
});

Deno.test("an average has every reading, and a second with many weighs no more than one with few", async () => {
  using site = siteWith({
    mean: "avg(m.voltage, 1m)",
    rate: "rate(m.voltage, 2s)",
    calm: "hysteresis(avg(m.voltage, 1m), 5, 20, 0)",
  });
  await second(site, 10);
  await second(site, 100, ...Array(9).fill(0));
  assert.deepEqual(["mean", "rate", "calm"].map((name) => site.value(`x.${name}`)), [10, -10, 0]);
});

Deno.test("two devices that are polled together are not compared while only one has answered", async () => {
  using site = siteWith({ apart: "hysteresis(m.voltage - n.voltage, -5, 5, 0)" });
  await site.run(2, { m: { voltage: 12 }, n: { voltage: 12 } });
  for (const [device, voltage] of [["m", 24], ["n", 24], ["m", 48], ["n", 48]]) {
    site.bus.publish({ device, time: site.clock.now(), values: { voltage } });
  }
  await site.run(2, { m: { voltage: 60 }, n: { voltage: 60 } });
  assert.equal(site.value("x.apart"), 0);
  await second(site, 70);
  assert.equal(site.value("x.apart"), 1);
});

Deno.test("an alarm with its own clear is raised by one reading, and tells of that one; one with a wait is not", async () => {
  const rule = { when: "m.voltage > 55", clear: "m.voltage < 48" };
  using site = siteWith({}, { alarms: [{ id: "surge", ...rule }, { id: "lasting", ...rule, for: "1s" }] });
  await second(site, 60, 40, 50);
  assert.equal(site.alarm("surge").active, false);
  for (let i = 0; i < 3; i++) await second(site, 60, 50);
  assert.deepEqual([site.alarm("surge").message, site.alarm("lasting").active], ["Surge: m.voltage is 60 V", false]);
});

Deno.test("however readings fall between beats, hysteresis ends as if it had been asked at each", () => {
  const beats = fc.array(fc.array(fc.integer({ min: 44, max: 56 }), { minLength: 1, maxLength: 6 }), { minLength: 1 });
  const run = (beats) => {
    const [trail, expression] = [new Trail(() => true), compile("hysteresis(m.voltage, 45, 55, 0)")];
    trail.configure(["m.voltage"], new Map());
    return beats.map((voltages) => {
      for (const voltage of voltages) trail.add({ device: "m", time: 0, values: { voltage } }, true);
      const scope = withTrail({ value: () => voltages.at(-1), now: 0, monotonic: 0, timezone: "UTC" }, trail);
      const result = expression(scope);
      trail.restart(scope);
      return result;
    }).at(-1);
  };
  check(fc.property(beats, (beats) => {
    assert.equal(run(beats), Number(beats.flat().findLast((volts) => volts <= 45 || volts >= 55) >= 55));
  }));
  assert.equal(run([[...Array(2 * MAX_TRAIL).fill(50), 60, 50]]), 1);
});

Deno.test("a control's condition sees a dip that is over before the next beat", async () => {
  await using site = new GeneratorSite();
  const start = "not hysteresis(house.voltage, 48, 52, 1)";
  site.configure({ posted: "house", controls: [{ ...GENERATOR, start }] });
  await site.start();
  const post = (...voltages) => site.post(voltages.map((voltage) => ({ device: "house", values: { voltage } })));
  await post(50);
  await site.untilValue("io.relay", 0);
  await site.tell("gen/arm");
  await site.untilValue("gen.state", "stopped");
  await post(50, 40, 50);
  await site.untilValue("gen.state", "running");
});

testWith(
  { tools: ["mosquitto"] },
  "a message that the next replaces at once still counts, unless it is impossible",
  async () => {
    await using broker = await Mosquitto.start();
    await using site = await Site.start({
      sources: [{ id: "m", type: "mqtt", connect: broker.url, hold: "1h", topics: [{ topic: "m" }] }],
      derived: [
        { metric: "x.high", expr: "hysteresis(m.voltage, 48, 52, 0)" },
        { metric: "x.warm", expr: "hysteresis(m.temperature, 10, 30, 1)" },
      ],
    });
    const client = await broker.client();
    const send = (voltage, temperature) => client.publish("m", JSON.stringify({ voltage, temperature }));
    await until(
      "it has subscribed",
      async () => (send(50, 20), (await site.get("state")).metrics["x.high"]?.value === 0),
    );
    send(60, -127);
    send(50, 20);
    assert.equal((await site.untilValue("x.high", 1)).metrics["x.warm"].value, 1);
  },
);
