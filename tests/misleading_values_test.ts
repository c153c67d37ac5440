// Numbers that do not mean what they seem to: a broken thermometer's, and the mode of an inverter that also charges.
import assert from "node:assert/strict";
import { GeneratorSite } from "./support/generator_site.ts";
import { testWith, until } from "./support/helpers.ts";
import { FakeGx, Mosquitto } from "./support/mosquitto.ts";
import { Site } from "./support/site.ts";

testWith({ tools: ["mosquitto"] }, "a broken MQTT thermometer starts no heater, and a real frost does", async () => {
  await using broker = await Mosquitto.start();
  await using site = new GeneratorSite();
  const topics = [{ topic: "room", quantity: "temperature" }];
  site.configure({
    sources: [site.board.source(), { id: "room", type: "mqtt", connect: broker.url, topics, interval: "1m" }],
    controls: [
      { id: "heater", type: "thermostat", switch: "io.relay", input: "room.temperature", setpoint: 5, hysteresis: 2 },
    ],
  });
  const thermometer = await broker.client();
  // Said over and over, since Skerry may not have subscribed yet.
  const sendUntil = (value, state) =>
    until(`at ${value} the heater is ${state}`, async () => {
      await thermometer.publishAsync("room", `${value}`);
      const { metrics, panel } = await site.get("state");
      return panel?.controls[0]?.state === state && metrics["room.temperature"];
    });
  await site.start();
  await site.untilValue("io.relay", 0);
  await site.tell("heater/arm");
  for (const fault of [-127, -3276.8]) {
    await sendUntil(20, "idle");
    assert.equal((await sendUntil(fault, "no_data")).value, null);
  }
  assert.match((await site.get("state")).devices.room.reason, /No thermometer gives/);
  assert.equal(site.board.closings, 0);
  assert.equal((await sendUntil(-55, "heating")).value, -55);
  await until("the heater is on", () => site.board.isClosed());
});

Deno.test("impossible temperatures are missing over Modbus and when posted; extremes and other quantities pass", async () => {
  await using site = new GeneratorSite();
  const cases = {
    temperature: [-127, null],
    battery_temperature: [-3276.8, null],
    outdoor_temperature: [-89.2, -89.2],
    exhaust_temperature: [1100, 1100],
    power: [-127, -127],
    current: [-3276.8, -3276.8],
  };
  const tenths = (address) => ({ address, type: "i16", divisor: 10 });
  const registers = Object.fromEntries(Object.keys(cases).map((name, i) => [name, tenths(i)]));
  site.board.words = [...Object.values(cases).map(([sent]) => Math.round(10 * sent) & 0xffff), 30_000];
  site.configure({
    sources: [{ ...site.board.source(), registers: { ...registers, flue: { ...tenths(6), unit: "°C" } } }],
    controls: [],
  });
  await site.start();
  const values = Object.fromEntries(Object.entries(cases).map(([name, [sent]]) => [name, sent]));
  await site.post([{ device: "shed", values }]);
  const { metrics } = await site.untilState(
    "both are read",
    ({ metrics }) => metrics["io.power"] && metrics["shed.power"],
  );
  for (const device of ["io", "shed"]) {
    const shown = Object.keys(cases).map((name) => metrics[`${device}.${name}`]?.value ?? null);
    assert.deepEqual(shown, Object.values(cases).map(([, wanted]) => wanted), device);
  }
  assert.equal(metrics["io.flue"]?.value ?? null, null);

  // A late reading goes straight to the history.
  const time = Date.now() - 3_600_000;
  await site.post(
    [-5, -127, -6].map((temperature, i) => ({ device: "cellar", time: time + 1000 * i, values: { temperature } })),
  );
  assert.deepEqual((await site.history("cellar.temperature")).value.filter((value) => value !== null), [-5, -6]);
});

testWith({ tools: ["mosquitto"] }, "a GX's inverter has a Multi's modes only if it also charges", async () => {
  await using broker = await Mosquitto.start();
  const paths = {
    "inverter/1/Mode": 2,
    "inverter/1/IsInverterCharger": 1,
    "inverter/2/Mode": 2,
    "inverter/2/IsInverterCharger": 0,
  };
  const payloads = Object.entries(paths).map(([path, value]) => [path, JSON.stringify({ value })]);
  using gx = await FakeGx.start(broker, "abc", payloads);
  const [listener, written] = [await broker.client(), []];
  listener.on("message", (topic, payload) => {
    written.push(JSON.parse(payload).value);
    gx.set(topic.slice("W/abc/".length), written.at(-1));
  });
  await listener.subscribeAsync("W/#");
  const [charging, plain] = ["gx_inverter_1.mode", "gx_inverter_2.mode"];
  await using site = await Site.start({
    sources: [{ id: "gx", type: "venus-mqtt", connect: broker.url }],
    writable: { [charging]: true, [plain]: true },
  });
  await site.untilValue(charging, "inverter_only");
  await site.untilValue(plain, "on");
  for (const [metric, value] of [[charging, "on"], [charging, "inverter_only"], [plain, "off"], [plain, "on"]]) {
    assert.deepEqual((await site.put(metric, value)).body, { metric, value });
  }
  assert.deepEqual([(await site.put(plain, "inverter_only")).status, written], [400, [3, 2, 4, 2]]);
});
