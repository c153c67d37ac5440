import assert from "node:assert/strict";
import { FakeClock } from "../../tests/support/fake_clock.ts";
import { DAY, HOUR, MINUTE } from "../util/duration.ts";
import { DataBus } from "./data_bus.ts";

function rig(interval) {
  const clock = new FakeClock();
  const log = [];
  const bus = new DataBus("home", clock, (line) => log.push(line));
  if (interval) bus.describe({ id: "a", name: "A", kind: "battery", interval, quantities: {} });
  const reading = (value, ago = 0) => ({ device: "a", time: clock.now() - ago, values: { voltage: value } });
  const status = () => [bus.state().devices.a.status, bus.state().metrics["a.voltage"]?.stale];
  return { clock, bus, log, reading, status };
}

Deno.test("staleness follows the polling interval", async () => {
  for (const [interval, patience] of [[1000, 5000], [MINUTE, 3 * MINUTE]]) {
    const { clock, bus, reading, status } = rig(interval);
    assert.deepEqual(status(), ["offline", undefined]);
    bus.publish(reading(13.28));
    await clock.advance(patience);
    assert.deepEqual(status(), ["online", false]);
    await clock.advance(1);
    assert.deepEqual(status(), ["stale", true]);
    await clock.advance(HOUR);
    assert.deepEqual(status(), ["offline", true]);
    assert.equal(bus.state().metrics["a.voltage"].value, 13.28);
  }
});

Deno.test("a sender's pace is learnt from its readings", async () => {
  for (const [pace, silence] of [[1000, 11_000], [10 * MINUTE, 31 * MINUTE]]) {
    const { clock, bus, reading, status } = rig();
    for (let i = 0; i < 4; i++) {
      bus.accept([reading(i)]);
      await clock.advance(pace);
    }
    assert.deepEqual(status(), ["online", false]);
    await clock.advance(silence - pace);
    assert.deepEqual(status(), ["stale", true]);
  }
});

Deno.test("one failed poll is forgiven; two make the device offline with the reason, until it answers", () => {
  const { bus, reading, status } = rig(1000);
  bus.publish(reading(1));
  bus.fail("a", "No answer");
  assert.deepEqual(status(), ["online", false]);
  bus.fail("a", "No answer");
  assert.deepEqual([...status(), bus.state().devices.a.reason], ["offline", true, "No answer"]);
  bus.publish(reading(2));
  assert.deepEqual([...status(), bus.state().devices.a.reason], ["online", false, undefined]);
});

Deno.test("backfill never poses as live, nor replaces a newer value", () => {
  const { bus, reading, status } = rig();
  const events = [];
  bus.subscribe("test", (event) => void events.push(event.reading.values.voltage));
  bus.accept([reading(1, 2 * HOUR), reading(2, HOUR)]);
  assert.equal(status()[1], true);
  bus.accept([reading(3), reading(4, MINUTE)]);
  assert.deepEqual([bus.state().metrics["a.voltage"].value, events], [3, [3]]);
});

Deno.test("a step of the clock makes nothing stale, and a value from 2120 does not stay the latest", () => {
  const { clock, bus, reading, status } = rig(1000);
  bus.publish(reading(1));
  clock.set("2120-01-01");
  assert.deepEqual(status(), ["online", false]);
  bus.publish(reading(2));
  clock.set("2026-03-02T08:00:05Z");
  bus.accept([reading(3)]);
  assert.equal(bus.state().metrics["a.voltage"].value, 3);
  assert.ok(!bus.recent(() => true)["a.voltage"].value.includes(2));
});

Deno.test("the ring holds ten minutes, a value a second, and leaves a gap as a gap", async () => {
  const { clock, bus, reading } = rig(1000);
  for (let i = 0; i < 1400; i++) {
    await clock.advance(500);
    if (i < 1000 || i > 1200) bus.publish(reading(i));
  }
  const { time, value } = bus.recent(() => true)["a.voltage"];
  assert.deepEqual([time.length, value[0], value.at(-1)], [500, 202, 1399]);
  await clock.advance(DAY);
  assert.deepEqual(bus.recent(() => true)["a.voltage"].time, []);
});

Deno.test("a subscriber that throws, rejects or hangs costs the others nothing, and the log stays short", async () => {
  const { bus, log, reading } = rig();
  const boom = new Error("boom");
  let [received, hung] = [0, 0];
  bus.subscribe("thrower", () => {
    throw boom;
  });
  bus.subscribe("rejecter", () => Promise.reject(boom));
  bus.subscribe("sleeper", () => new Promise(() => hung++));
  const unsubscribe = bus.subscribe("good", () => void received++);
  for (let i = 0; i < 30_000; i++) bus.publish(reading(i));
  unsubscribe();
  bus.publish(reading(0));
  await Promise.resolve();
  assert.deepEqual([received, hung], [30_000, 1]);
  assert.deepEqual(log.map((line) => line.split(":")[0]).sort(), ["rejecter", "sleeper", "thrower"]);
});

Deno.test("names such as constructor are ordinary devices and quantities", () => {
  const { clock, bus } = rig();
  bus.accept([{ device: "constructor", time: clock.now(), values: { constructor: 1 } }]);
  assert.deepEqual(bus.state().metrics["constructor.constructor"], {
    value: 1,
    unit: "",
    time: clock.now(),
    stale: false,
  });
});

Deno.test("the last ten minutes hold no value in a unit that the metric has left", async () => {
  const { clock, bus, reading } = rig();
  const describe = (unit, earlier) =>
    bus.describe({ id: "a", name: "A", kind: "battery", quantities: { voltage: { unit, earlier } } });
  const recent = () => bus.recent(() => true)["a.voltage"].value;
  bus.preload([reading(13_100, 5000)], "mV");
  assert.deepEqual(recent(), [13_100]);
  describe("V");
  assert.deepEqual(recent(), []);
  bus.publish(reading(13.2));
  bus.preload([reading(13_150, 4000)], "mV");
  bus.preload([reading(13.15, 3000)], "V");
  assert.deepEqual(recent(), [13.15, 13.2]);

  // A display is told of the change before it gets the backlog.
  await clock.advance(MINUTE);
  describe("mV", [{ until: Math.floor(clock.now() / 1000) - 10, unit: "V" }]);
  bus.accept([reading(13.3, 20_000), reading(13_400, 5000)]);
  assert.deepEqual(recent(), [13_400]);
});
