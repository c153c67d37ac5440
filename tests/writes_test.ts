import assert from "node:assert/strict";
import { Mk2Simulator } from "../lib/sim/mk2_simulator.ts";
import { ModbusSimulator } from "../lib/sim/modbus_simulator.ts";
import { StreamServer } from "../lib/sim/stream_server.ts";
import { VeDirectSimulator } from "../lib/sim/vedirect_simulator.ts";
import { freePort, spawn, tempFolder, testWith, until } from "./support/helpers.ts";
import { FakeGx, Mosquitto } from "./support/mosquitto.ts";
import { asOwner, Site } from "./support/site.ts";
import { cableTo } from "./support/sources.ts";

/** What each write gives: the value that was read back, or the status. */
async function putAll(site, writes) {
  const outcomes = [];
  for (const [metric, value] of writes) {
    outcomes.push(await site.put(metric, value).then(({ status, body }) => status === 200 ? body.value : status));
  }
  return outcomes;
}

for (const [scheme, mode] of [["tcp", "tcp"], ["rtu+tcp", "rtu-tcp"]]) {
  testWith(
    { tools: ["pymodbus"] },
    `pymodbus over ${scheme} takes registers, masks and coils, by each function`,
    async () => {
      const port = freePort();
      await using _server = spawn(
        "/usr/bin/python3",
        `${import.meta.dirname}/support/pymodbus_server.py`,
        mode,
        `${port}`,
      );
      const registers = {
        power: { address: 10, type: "i32", divisor: 10, min: -100, max: 100 },
        voltage: { address: 12, type: "f32", word_order: "low_first" },
        nibble: { address: 14, mask: 0xf0 },
        mode: { address: 20, enum: { 0: "off", 7: "eco" }, write_multiple: true },
        pump: { address: 4, table: "coil" },
        fan: { address: 5, table: "coil", write_multiple: true },
      };
      for (const register of Object.values(registers)) register.writable = true;
      await using site = await Site.start({
        sources: [{
          id: "m",
          type: "modbus",
          connect: `${scheme}://127.0.0.1:${port}`,
          unit: 3,
          registers: { ...registers, word: { address: 14 } },
        }],
      });
      await site.untilValue("m.word", 9);
      const writes = [["m.power", -12.3], ["m.voltage", 14.4], ["m.nibble", 5], ["m.mode", "Eco"], ["m.pump", false], [
        "m.fan",
        1,
      ]];
      assert.deepEqual(await putAll(site, writes), [-12.3, 14.4, 5, "eco", 0, 1]);
      const refused = [["m.power", 100.1], ["m.power", 1.25], ["m.nibble", 16], ["m.mode", 3], ["m.pump", 2], [
        "m.word",
        1,
      ]];
      assert.deepEqual(await putAll(site, refused), [400, 400, 400, 400, 400, 403]);
      await site.untilValue("m.word", 0x59);
    },
  );
}

Deno.test("a Modbus write goes once: when its reply is lost, when it is refused or ignored, and never after an outage", async () => {
  const [writes, memory] = [[], [0, 0, 0]];
  let away = false;
  using device = new ModbusSimulator(({ address, count, words }) => {
    if (away) return undefined;
    if (!words) return memory.slice(address, address + count);
    writes.push(address);
    if (address === 0) return void (memory[0] = words[0]);
    return address === 1 ? { exception: 2 } : [];
  }, { closeAfterReply: true });
  const registers = Object.fromEntries(
    ["shy", "locked", "deaf"].map((name, address) => [name, { address, writable: true }]),
  );
  await using site = await Site.start({
    sources: [{ id: "m", type: "modbus", connect: device.url, timeout: "400ms", registers }],
  });
  await site.untilValue("m.shy", 0);
  assert.deepEqual(await putAll(site, [["m.shy", 7], ["m.locked", 7], ["m.deaf", 7]]), [7, 502, 502]);
  away = true;
  assert.match((await site.put("m.shy", 8)).body.error, /Nothing was sent/);
  [away, memory[2]] = [false, 1];
  await site.untilValue("m.deaf", 1);
  assert.deepEqual([writes, memory], [[0, 1, 2], [7, 0, 1]]);
});

testWith(
  { tools: ["mosquitto", "mosquitto-clients"] },
  "a GX's W/ paths and an MQTT relay are written, by API and by MQTT; a retained command is not",
  async () => {
    await using broker = await Mosquitto.start();
    const paths = { "system/0/Relay/0/State": 0, "solarcharger/279/Mode": 1, "vebus/276/Ac/ActiveIn/CurrentLimit": 16 };
    using gx = await FakeGx.start(
      broker,
      "abc",
      Object.entries(paths).map(([path, value]) => [path, JSON.stringify({ value })]),
    );
    const [other, seen] = [await broker.client(), []];
    other.on("message", (topic, payload) => {
      if (!topic.startsWith("R/")) seen.push(`${topic} ${payload}`);
      const path = topic.slice(6);
      if (topic.startsWith("W/")) gx.set(path, Math.min(13, JSON.parse(payload).value));
      if (topic === "cmnd/plug/POWER") other.publish("stat/plug/POWER", payload);
    });
    await other.subscribeAsync(["W/#", "cmnd/#", "skerry/home/+/+/result", "homeassistant/select/+/plug-relay/config"]);
    broker.publish("skerry/home/plug/relay/set", "on", "-r");
    await using site = await Site.start({
      sources: [
        { id: "gx", type: "venus-mqtt", connect: broker.url },
        {
          id: "plug",
          type: "mqtt",
          connect: broker.url,
          topics: [{ topic: "stat/plug/POWER", quantity: "relay" }],
          relays: { relay: { topic: "cmnd/plug/POWER", on: "ON", off: "OFF" } },
        },
      ],
      writable: {
        "gx_system_0.relay_1": true,
        "gx_solarcharger_279.mode": true,
        "gx_vebus_276.current_limit": { min: 6, max: 16 },
      },
      outputs: [{ id: "ha", type: "mqtt", connect: broker.url, commands: true, home_assistant: true, interval: "1s" }],
    });
    await site.untilValue("gx_vebus_276.current_limit", 16);
    const writes = [["gx_system_0.relay_1", true], ["gx_solarcharger_279.mode", "off"], [
      "gx_vebus_276.current_limit",
      10.5,
    ], ["plug.relay", "off"]];
    assert.deepEqual(await putAll(site, writes), ["closed", "off", 10.5, "off"]);
    const config = await until("Home Assistant is told", () => seen.find((line) => line.startsWith("homeassistant")));
    assert.match(config, /"command_topic":"skerry\/home\/plug\/relay\/set","options":\["off","on"\]/);
    broker.publish("skerry/home/gx_vebus_276/current_limit/set", "50");
    broker.publish("skerry/home/plug/relay/set", "ON");
    await until("both are answered", () => seen.filter((line) => line.includes("/result")).length === 2);
    assert.deepEqual(seen.filter((line) => line !== config).map((line) => line.slice(0, 66)), [
      `W/abc/system/0/Relay/0/State {"value":1}`,
      `W/abc/solarcharger/279/Mode {"value":4}`,
      `W/abc/vebus/276/Ac/ActiveIn/CurrentLimit {"value":10.5}`,
      "cmnd/plug/POWER OFF",
      `skerry/home/gx_vebus_276/current_limit/result {"ok":false,"error":`,
      "cmnd/plug/POWER ON",
      `skerry/home/plug/relay/result {"ok":true,"value":"on"}`,
    ]);
    assert.equal((await site.get("controls/log", asOwner)).commands[0].who, "MQTT output ha");
    assert.match((await site.put("gx_vebus_276.current_limit", 15)).body.error, /device holds 13/);
  },
);

/** A simulated device that notes what it is sent. */
function tapped(device) {
  const sent = [];
  return Object.assign(
    new StreamServer({
      speak: () => device.speak(),
      answer: (bytes) => (sent.push(bytes.slice()), device.answer(bytes)),
    }),
    { sent },
  );
}

testWith(
  { tools: ["socat"] },
  "VE.Direct settings and an MK3's mode, limit and standby go as their protocols say",
  async () => {
    using folder = tempFolder();
    using charger = tapped(
      new VeDirectSimulator(() => [{ "PID": "0xA053", "SER#": "HQ1", "V": 13_000, "PPV": 5, "VPV": 9, "CS": 3 }], {
        0xedf6: [0x64, 5],
        0x0200: [1],
      }),
    );
    const multi = new Mk2Simulator(() => ({ voltage: 52, current_limit: 16, mode: "on" }));
    using mk3 = tapped(multi);
    await using _cable = await cableTo(charger, `${folder.path}/solar`);
    await using site = await Site.start({
      sources: [
        { id: "solar", type: "vedirect", connect: `${folder.path}/solar`, registers: ["float_voltage", "mode"] },
        { id: "multi", type: "mk2", connect: mk3.url },
      ],
      writable: {
        "solar.float_voltage": { min: 13, max: 14 },
        "solar.mode": true,
        "multi.mode": true,
        "multi.current_limit": true,
        "multi.standby": true,
      },
    });
    await site.untilValue("solar.float_voltage", 13.8);
    await site.untilValue("multi.current_limit", 16);
    assert.deepEqual(
      await putAll(site, [["solar.float_voltage", 13.5], ["solar.float_voltage", 15], ["solar.mode", "off"]]),
      [13.5, 400, "off"],
    );
    assert.deepEqual(
      charger.sent.map((bytes) => new TextDecoder().decode(bytes)).filter((line) => line.startsWith(":8")),
      [":8F6ED0046051F\n", ":80002000447\n"],
    );

    const writes = [["multi.mode", "on"], ["multi.current_limit", 2], ["multi.mode", "off"], [
      "multi.current_limit",
      10,
    ], ["multi.standby", "off"]];
    assert.deepEqual(await putAll(site, writes), ["on", 400, "off", 10, 409]);
    assert.deepEqual(mk3.sent.map((bytes) => bytes.toHex()).filter((frame) => /^(07ff53|03ff48)/.test(frame)), [
      "07ff5303a000018083",
      "03ff4807af",
      "07ff5304a000018082",
      "07ff530464000180be",
    ]);
    await site.stop();
    multi.lines = 0x05;
    await site.start();
    await site.untilValue("multi.standby", "on");
  },
);

for (const version of ["1.6.3", "2.2.1"]) {
  testWith(
    { tools: ["python"] },
    `a GPIO line is held through libgpiod ${version}'s tools, and goes off when Skerry is killed`,
    async () => {
      using chip = tempFolder();
      for (const tool of ["gpioset", "gpioget"]) {
        Deno.symlinkSync(`${import.meta.dirname}/support/fake_gpio.py`, `${chip.path}/${tool}`);
      }
      const level = (line) => Deno.readTextFileSync(`${chip.path}/${line}`);
      Deno.writeTextFileSync(`${chip.path}/27`, "0");
      await using site = await Site.start(
        {
          sources: [{ id: "pump", type: "gpio", line: "GPIO17", active_low: true }, {
            id: "fan",
            type: "gpio",
            line: 22,
            feedback: 27,
          }],
        },
        { PATH: `${chip.path}:${Deno.env.get("PATH")}`, FAKE_GPIO: chip.path, FAKE_GPIOD: version },
      );
      await site.untilValue("pump.relay", "off");
      await site.untilValue("fan.relay", "off");
      assert.deepEqual(await putAll(site, [["pump.relay", true], ["fan.relay", true]]), ["on", 502]);
      await until("both are driven", () => level(17) + level(22) === "01");
      await site.stop("SIGKILL");
      await until("both are off", () => level(17) + level(22) === "10");
    },
  );
}

testWith({ tools: ["gpiod"] }, "the real gpioset takes our flags, and its lack of a chip is named", async () => {
  await using site = await Site.start({
    sources: [{ id: "pump", type: "gpio", chip: 999, line: 17, active_low: true }],
  });
  await site.untilState("it is named", ({ devices }) => /no such GPIO chip/.test(devices.pump.reason));
  assert.equal((await site.put("pump.relay", "on")).status, 503);
});
