import assert from "node:assert/strict";
import { ROOT } from "../scripts/files.ts";
import { testWith, until } from "./support/helpers.ts";
import { FakeGx, Mosquitto } from "./support/mosquitto.ts";
import { asOwner, SECRET, Site } from "./support/site.ts";
import { BLE_KEY, readSample, shuntAdvertisement } from "./support/sources.ts";

const tools = ["mosquitto", "mosquitto-clients", "openssl"];
const payloads = (values) => Object.entries(values).map(([topic, value]) => [topic, JSON.stringify({ value })]);
const BOAT = payloads({
  "battery/288/CustomName": "House <b>",
  "battery/288/Serial": "HQ1",
  "battery/288/Dc/0/Voltage": 13.479999542236328,
  "battery/288/Soc": 85,
  "gps/0/Position/Latitude": 60.1234567,
  "gps/0/Speed": 2,
});

testWith(
  { tools },
  "a GX behind Mosquitto: found, held live, renumbered, silent, and back after the broker restarts",
  async () => {
    await using broker = await Mosquitto.start();
    await using display = await Site.start({}, { SKERRY_ROLE: "display" });
    const env = { SKERRY_UPSTREAM: display.ingestUrl, SKERRY_SECRET: SECRET };
    await using site = await Site.start(
      `sources: [{ id: gx, type: venus-mqtt, connect: "${broker.url}", record: true }]`,
      env,
    );
    await site.untilState("it says that there is no GX", ({ devices }) => /No GX/.test(devices.gx.reason));
    await until(
      "the display says so too",
      async () => (await display.call("state")).body.devices?.gx?.status === "offline",
    );

    using gx = await FakeGx.start(broker, "0123456789ab", BOAT);
    const first = await site.untilValue("gx_battery_288.voltage", 13.48);
    assert.deepEqual([first.devices.gx_battery_288.name, first.devices.gx, first.metrics["gx_gps_0.latitude"]], [
      "House <b>",
      undefined,
      undefined,
    ]);
    assert.equal((await site.get("state", asOwner)).metrics["gx_gps_0.latitude"].value, 60.1234567);
    await display.untilState(
      "the display has the devices alone",
      ({ devices }) => !devices.gx && devices.gx_battery_288?.status === "online",
    );
    await site.untilState(
      "the unchanged value is live later",
      ({ metrics }) => metrics["gx_battery_288.soc"].time > first.time + 7000,
    );
    assert.deepEqual(gx.keepalives, [""]);

    gx.set("battery/288/Soc", null);
    await site.untilValue("gx_battery_288.soc", null);
    const paths = gx.remove("battery/288");
    await site.untilState(
      "it is gone",
      ({ devices, metrics }) =>
        /no longer/.test(devices.gx_battery_288.reason) && metrics["gx_battery_288.voltage"].stale,
    );
    for (const [path, payload] of paths) {
      gx.publish(`battery/289/${path}`, payload);
    }
    gx.set("battery/289/Soc", 86);
    assert.equal((await site.untilValue("gx_battery_288.soc", 86)).devices.gx_battery_289, undefined);

    await broker.stop();
    await site.untilState("it is offline", ({ devices }) => devices.gx_gps_0.status === "offline");
    gx.set("battery/289/Soc", 87);
    await broker.start();
    await site.untilValue("gx_battery_288.soc", 87);
    gx.frozen = true;
    await site.untilState("the silent GX is stale", ({ metrics }) => metrics["gx_battery_288.soc"].stale);
    assert.equal(await site.stop(), 0);
    assert.match(
      (await site.cli("decode", "venus-mqtt", "data/raw/gx.jsonl")).stdout,
      /"gx_battery_288","values":\{"voltage":13.48,"soc":85/,
    );
  },
);

testWith(
  { tools, sample: "venus-mqtt" },
  "a real boat's GX recording, replayed through Mosquitto, reaches state and history",
  async () => {
    const lines = new TextDecoder().decode(readSample("venus-mqtt/boat-48v.jsonl")).trim().split("\n").map((line) =>
      JSON.parse(line)
    );
    const messages = lines.map(({ topic, payload }) => [topic.slice(15), payload]);
    await using broker = await Mosquitto.start();
    using gx = await FakeGx.start(broker, "0123456789ab", messages.slice(0, 2780));
    await using site = await Site.start(`sources: [{ id: gx, type: venus-mqtt, connect: "${broker.url}" }]`);
    await site.untilValue("gx_battery_1.current", -75.3);
    await site.untilState(
      "all 15 are online, and the site's totals",
      ({ devices: { site: totals, ...found } }) =>
        totals?.status === "online" && Object.values(found).filter(({ status }) => status === "online").length === 15,
    );
    for (const message of messages.slice(2780)) gx.publish(...message);
    const last = Number(JSON.parse(gx.payloads.get("battery/1/Dc/0/Current")).value.toFixed(1));
    await site.untilValue("gx_battery_1.current", last);
    await until("history has both", async () => {
      const { value } = await site.history("gx_battery_1.current").catch(() => ({ value: [] }));
      return value[0] === -75.3 && value.at(-1) === last;
    });
  },
);

testWith({ tools }, "TLS: scan pins the certificate, and each way to fail has its words", async () => {
  await using broker = await Mosquitto.start({ password: "gx password" });
  using _ = await FakeGx.start(broker, "0123456789ab", BOAT);
  await using site = new Site({}, { GX_PASSWORD: "gx password" });
  const { stdout } = await site.cli("scan", broker.secureUrl);
  const secure = (id, keys) => `  - { id: ${id}, type: venus-mqtt, connect: "${broker.secureUrl}", ${keys} }\n`;
  const login = `password: "gx password"`;
  site.write(
    "skerry.yaml",
    stdout + secure("ca", `${login}, ca: "${broker.certificate}"`) + secure("any", `${login}, verify: false`) +
      secure("untrusted", login) + secure("other", `${login}, fingerprint: "${"ab".repeat(32)}"`) +
      secure("wrong", "password: guess, verify: false") + secure("none", "verify: false") +
      secure("plain", login).replace("mqtts:", "mqtt:") +
      secure("tls", login).replace(broker.secureUrl, broker.url.replace("mqtt", "mqtts")),
  );
  await site.start();
  for (const id of ["gx", "ca", "any"]) await site.untilValue(`${id}_battery_288.soc`, 85);
  const expected = {
    untrusted: /not trusted.*SELF_SIGNED/,
    other: /not the one in "fingerprint"/,
    wrong: /refuses the user name or password/,
    none: /wants a login/,
    plain: /For TLS, use mqtts/,
    tls: /Without, use mqtt/,
  };
  const { devices } = await site.untilState(
    "all have failed",
    ({ devices }) => Object.keys(expected).every((id) => devices[id].status === "offline"),
  );
  for (const [id, reason] of Object.entries(expected)) assert.match(devices[id].reason, reason);
  assert.doesNotMatch(site.server.log + JSON.stringify(await site.get("state", asOwner)), /gx password|guess/);
});

testWith(
  { tools },
  "the documented Shelly, Tasmota, ESPHome and Zigbee2MQTT examples work, and a relayed shunt",
  async () => {
    await using broker = await Mosquitto.start();
    const examples = [
      ...Deno.readTextFileSync(`${ROOT}/docs/mqtt.md`).matchAll(/```yaml\n(- id: [^`]*type: mqtt\n[^`]*)```/g),
    ];
    const relayed =
      `- { id: house, type: victron-ble, address: "AA:BB:CC:DD:EE:FF", key: ${BLE_KEY}, connect: "${broker.url}" }`;
    broker.publish("zigbee2mqtt/Cellar", `{"temperature":99}`, "--retain");
    await using site = await Site.start(
      `sources:\n${examples.map(([, yaml]) => yaml.replace("mqtt://broker.lan", broker.url)).join("")}${relayed}`,
    );
    await site.untilState(
      "the retained value is refused",
      ({ devices }) => /retained/.test(devices.zigbee_cellar?.reason),
    );
    const messages = {
      "shellyplus1pm-a8032ab12345/status/switch:0": {
        id: 0,
        output: true,
        apower: 812.4,
        voltage: 229.1,
        aenergy: { total: 15230.5 },
      },
      "tele/pump/SENSOR": {
        Time: "2026-01-01T10:00:00",
        ENERGY: { Total: 3.185, Power: 41, Voltage: 231, Current: 0.19 },
      },
      "shed/sensor/tank_level/state": 63.5,
      "zigbee2mqtt/Cellar": { battery: 97, humidity: 71.2, linkquality: 60, temperature: 4.25 },
      "home/gateway/BTtoMQTT/AABBCCDDEEFF": {
        id: "AA:BB:CC:DD:EE:FF",
        manufacturerdata: `e102${shuntAdvertisement(12.53, 1).toHex()}`,
      },
    };
    const expected = {
      ...{
        "heater.power": [812.4, "W"],
        "heater.energy": [15.2305, "kWh"],
        "heater.relay": ["on", ""],
        "plug_pump.energy": [3.185, "kWh"],
      },
      ...{ "shed.level": [63.5, "%"], "zigbee_cellar.temperature": [4.25, "°C"], "house.voltage": [12.53, "V"] },
    };
    const { metrics } = await site.untilState("all have come", ({ metrics }) => {
      for (const [topic, payload] of Object.entries(messages)) broker.publish(topic, JSON.stringify(payload));
      return Object.keys(expected).every((id) => metrics[id]);
    });
    for (const [id, pair] of Object.entries(expected)) {
      assert.deepEqual(
        [metrics[id].value, metrics[id].unit],
        pair,
        id,
      );
    }
    broker.publish("tele/pump/LWT", "Offline");
    await site.untilState(
      "the plug is offline",
      ({ devices }) => devices.plug_pump.status === "offline" && devices.heater.status === "online",
    );

    await (await broker.client()).publishAsync("zigbee2mqtt/Cellar", "x".repeat(3_000_000));
    await site.untilState(
      "the huge message is refused",
      ({ devices }) => /limit of 2 MiB/.test(devices.zigbee_cellar.reason),
    );
  },
);
