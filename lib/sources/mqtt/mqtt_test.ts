import assert from "node:assert/strict";
import * as fc from "fast-check";
import { check } from "../../../tests/support/helpers.ts";
import { Bench, bytesOf, sourcesOf } from "../../../tests/support/sources.ts";
import { isName, isValue } from "../../model/reading.ts";
import { bookPower } from "../../store/energy/booking.ts";
import { Identities } from "../identities.ts";
import { decodeMessage, matchTopic } from "./decoder.ts";
import { MqttDevices } from "./devices.ts";

const source = (keys) => sourcesOf(`[{ id: m, type: mqtt, connect: "mqtt://127.0.0.1", ${keys} }]`)[0];
const decode = (topics, topic, payload) => decodeMessage(source(`topics: ${topics}`).topics, topic, bytesOf(payload));

function listening(keys, identities) {
  const bench = new Bench(identities);
  const devices = new MqttDevices(source(keys), bench.context);
  bench.send = (
    topic,
    payload,
    retained = false,
  ) => (devices.take({ topic, payload: bytesOf(payload), retained }), devices.flush());
  bench.wait = async (seconds) => {
    for (let i = 0; i < seconds; i++) await bench.clock.advance(1000), devices.flush();
  };
  return Object.assign(bench, { devices });
}

Deno.test("wildcards match as MQTT has them", () => {
  assert.deepEqual([matchTopic("a/+/c/#", "a/b/c/d/e"), matchTopic("a/#", "a"), matchTopic("+/+", "/x")], [
    ["b", "d/e"],
    [""],
    ["", "x"],
  ]);
  for (const [filter, topic] of [["a/+", "a/b/c"], ["a/+", "a"], ["#", "$SYS/x"], ["a/b", "A/b"]]) {
    assert.equal(matchTopic(filter, topic), undefined);
  }
});

Deno.test("plain payloads read as devices really send them, and nothing else passes for a number", () => {
  const value = (payload, quantity = "power") =>
    decode(`{ topic: t, quantity: ${quantity} }`, "t", payload)[0].values[quantity];
  const numbers = {
    "12.5": 12.5,
    " -3\r\n": -3,
    "+1e3": 1000,
    '"7"': 7,
    "40 W": 40,
    "5\0": 5,
    "13.479999542236328": 13.48,
    "nan": null,
    "unavailable": null,
  };
  for (const [payload, expected] of Object.entries(numbers)) assert.equal(value(payload), expected, payload);
  for (const payload of ["1.2 kW", "12,5", "0x10", "1e999", "Infinity", "high", "{}", "[1]", "{", "true"]) {
    assert.equal(value(payload), undefined, payload);
  }
  assert.deepEqual(["ON", "false", "Eco mode"].map((payload) => value(payload, "relay")), ["on", "off", "Eco mode"]);
});

Deno.test("JSON is mapped by paths, or else flattened; a field that is absent is not null", () => {
  const rule =
    `{ topic: t, values: { power: a.b, energy: { path: "list[1].x.y", divisor: 1000 }, voltage: none, current: gone, soc: constructor } }`;
  assert.deepEqual(decode(rule, "t", `{"a":{"b":5},"list":[0,{"x.y":1234}],"none":null}`)[0].values, {
    power: 5,
    energy: 1.234,
    voltage: null,
  });
  const [{ label, values }] = decode(
    `"tele/+/SENSOR"`,
    "tele/Pump/SENSOR",
    `{"Time":"2026-01-01T10:00:00","ENERGY":{"Power":8,"Factor":nan}}`,
  );
  assert.deepEqual([label, values], ["Pump", { energy_power: 8, energy_factor: null }]);
  assert.partialDeepStrictEqual(decode(`"van/#"`, "van/tank/level", "40"), [{ label: "tank", values: { level: 40 } }]);
  assert.partialDeepStrictEqual(
    decode(`{ topic: "+/sensor/+/state", quantity: $2 }`, "shed/sensor/Air Temperature/state", "4"),
    [
      { label: "shed", values: { air_temperature: 4 } },
    ],
  );
});

Deno.test("any message gives only valid names and values, within the limits", () => {
  const rules = source(
    `topics: ["#", { topic: "+/+", quantity: "$2", divisor: 1e-300 }, { topic: "#", values: { power: "a.0.b" } }]`,
  ).topics;
  const payload = fc.oneof(
    fc.json().map(bytesOf),
    fc.uint8Array(),
    fc.constantFrom("[".repeat(60_000), "1e300", "9".repeat(70_000)).map(bytesOf),
  );
  check(
    fc.property(fc.array(fc.string(), { minLength: 1, maxLength: 3 }), payload, (levels, payload) => {
      for (const { values } of decodeMessage(rules, levels.join("/"), payload)) {
        assert.ok(
          Object.keys(values).length <= 100 &&
            Object.entries(values).every(([name, value]) => isName(name) && isValue(value)),
        );
      }
    }),
    1000,
  );
  using bench = listening(`topics: "+"`);
  const wide = JSON.stringify(Object.fromEntries(Array.from({ length: 150 }, (_, i) => [`q${i}`, i])));
  for (let i = 0; i < 300; i++) bench.send(`d${i}`, wide);
  const { devices, metrics } = bench.bus.state();
  assert.deepEqual([Object.keys(devices).length, Object.keys(metrics).length], [201, 2000]);
  assert.match(devices.m.reason, /limit of 200 devices/);
});

Deno.test("a retained value is no sample, and the device says why it waits", () => {
  using bench = listening("topics: { topic: t, quantity: soc }");
  bench.send("t", "85", true);
  assert.deepEqual([bench.readings, bench.bus.state().metrics], [[], {}]);
  assert.match(bench.device("m").reason, /retained/);
});

Deno.test("a device that sends only changes books 2 Wh for 10 s of 700 W after a night at 0", async () => {
  using bench = listening("hold: 12h, availability: online, topics: { topic: t, quantity: power }");
  for (const [watts, seconds] of [["0", 1800], ["700", 10], ["0", 60]]) {
    bench.send("t", watts), await bench.wait(seconds);
  }
  const bySecond = new Map(bench.readings.map(({ time, values }) => [time / 1000, values.power]));
  const series = { seconds: [...bySecond.keys()], values: [...bySecond.values()] };
  const { forward } = bookPower(series, series.seconds[0], { watts: 1 });
  assert.equal((forward.reduce((sum, part) => sum + (part || 0)) / 1e6).toFixed(2), "1.94");

  const count = bench.readings.length;
  bench.send("online", "false");
  await bench.wait(10);
  assert.deepEqual([bench.device("m").status, bench.readings.length], ["offline", count]);
});

Deno.test("a held value ends with its hold, and with the broker", async () => {
  using bench = listening("hold: 30s, topics: { topic: t, quantity: power }");
  bench.send("t", "5");
  await bench.wait(60);
  assert.deepEqual([bench.readings.length, bench.device("m").reason], [31, "No message for 30 s"]);
  bench.send("t", "6");
  bench.devices.down("Gone");
  await bench.wait(10);
  assert.equal(bench.readings.length, 32);
});

Deno.test("a sensor that reports seldom is not missed until its hold has passed without a first message", async () => {
  using bench = listening("kind: sensor, hold: 2m, topics: t");
  const isExcused = () => Boolean(bench.device("m").asleep);
  bench.devices.subscribing();
  bench.send("t", `{"temperature":4}`, true);
  await bench.wait(100);
  assert.ok(isExcused());
  bench.devices.down("The broker is gone");
  assert.ok(!isExcused());
  bench.devices.subscribing();
  assert.ok(isExcused());
  await bench.wait(21);
  assert.deepEqual([isExcused(), bench.device("m").reason], [false, "No message for 2 min"]);
});

Deno.test("topics that give one name stay two devices, whichever speaks first after a restart", () => {
  const identities = new Identities();
  for (const order of [["Cabin plug", "cabin-plug"], ["cabin-plug", "Cabin plug"]]) {
    using bench = listening(`topics: { topic: "z/+", values: { power: power } }`, identities);
    bench.send("z/bridge", `{"state":"online"}`);
    for (const name of order) bench.send(`z/${name}`, `{"power":${name[0] === "C" ? 1 : 2}}`);
    assert.deepEqual([bench.seen("m_cabin_plug", "power"), bench.seen("m_cabin_plug_2", "power")], [[1], [2]]);
    assert.equal(Object.keys(bench.bus.state().devices).length, 2);
  }
});
