import assert from "node:assert/strict";
import { Censor } from "../lib/setup/help/censor.ts";
import { ownWordsIn } from "../lib/setup/help/own_words.ts";
import { TrafficViews } from "../lib/setup/help/traffic_views.ts";
import { ModbusSimulator } from "../lib/sim/modbus_simulator.ts";
import { StreamServer } from "../lib/sim/stream_server.ts";
import { writeW1Sensor } from "../lib/sim/w1_simulator.ts";
import { exists } from "../lib/util/files.ts";
import { RecentLog } from "../lib/util/log.ts";
import { findTool } from "../scripts/tools.ts";
import { FakeClock } from "./support/fake_clock.ts";
import { testTogether } from "./support/generator_site.ts";
import { freePort, until } from "./support/helpers.ts";
import { Mosquitto } from "./support/mosquitto.ts";
import { jkUart, packOf, PASSWORD as JK_PASSWORD } from "./support/packs.ts";
import { answerTo, charger, post, SETUP } from "./support/setup_help.ts";
import { asOwner, PASSWORD, SECRET, Site } from "./support/site.ts";
import { bytesOf, sourcesOf } from "./support/sources.ts";

const tcp = ({ port }) => `tcp://127.0.0.1:${port}`;
const hexOf = (text) => bytesOf(text).toHex().replace(/..\B/g, "$& ");
const logOf = async (site, after = 0) => (await site.get(`setup/log?after=${after}`, asOwner)).lines;

/** Asks until the traffic, as lines of a direction and a text and then the note, matches. */
const untilTraffic = (site, source, pattern) =>
  until(`the traffic of ${source} shows ${pattern}`, async () => {
    const { pieces, note = "" } = await site.get(`setup/traffic/${source}`, asOwner);
    const shown = [...pieces.map(({ direction, text }) => `${direction} ${text}`), note].join("\n");
    return pattern.test(shown) && shown;
  });

Deno.test("the log keeps its newest 500 lines, and gives all to one who knew an earlier process", () => {
  const recent = new RecentLog(new FakeClock());
  const log = recent.keeping(() => {});
  for (let n = 1; n <= 600; n++) log(`line ${n}`);
  assert.deepEqual([recent.after(0).length, recent.after(0)[0].text], [500, "line 101"]);
  assert.deepEqual([recent.after(599).map(({ n }) => n), recent.after(600)], [[600], []]);
  assert.equal(recent.after(601).length, 500);
  log("word ".repeat(1000));
  assert.match(recent.after(600)[0].text, /^(word ){400}…$/);
});

Deno.test("traffic is bounded, hides a secret that comes in two pieces, and is let go after a minute", async () => {
  const [clock, watchers] = [new FakeClock(), new Set()];
  const sources = sourcesOf(`[{ id: gps, type: nmea0183, connect: /dev/ttyUSB0 }]`);
  const watch = (watcher) => (watchers.add(watcher), () => watchers.delete(watcher));
  const host = { clock, config: { sources }, sources: { watch }, bus: { state: () => ({ devices: {} }) } };
  const views = new TrafficViews(host, () => new Censor(["hush-hush"]));
  const arrive = async (...texts) => {
    for (const text of texts) watchers.forEach((watcher) => watcher(sources[0], "in", bytesOf(text)));
    await clock.advance(100);
  };
  const textsAfter = (n) => views.read("gps", n).pieces.map(({ text }) => text);
  assert.deepEqual(textsAfter(0), []);
  await arrive("$GP", "RMC,hush");
  await arrive("-hush,A\r\n");
  await arrive("\x01\x03\x00");
  assert.deepEqual(textsAfter(0), ["$GPRMC,****", "*****,A", "01 03 00"]);
  assert.deepEqual(textsAfter(2), ["01 03 00"]);
  await arrive("x".repeat(1e6));
  assert.equal(textsAfter(0).join("").length, 300_000);
  await clock.advance(59_000);
  assert.equal(watchers.size, 1);
  await clock.advance(2000);
  assert.equal(watchers.size, 0);
});

Deno.test("of a line of the log, only Skerry's own wording is left for a bug report", async () => {
  const lines = {
    "roof (tcp://venus.local:502 unit 1): Connection refused. Is the service on, at that port?":
      "source_1 (… unit 1): Connection refused. Is the service on, at that port?",
    "alarm raised: Villa Solbacken 60.1699 24.9384 60° 10′": "alarm raised: …",
    "If it is the right stick, write serial=2712345678.": "If it is the right stick, write ….",
    "garage answers: fe80::1 anna@example.org": "…: …",
  };
  const ownWords = await ownWordsIn(Object.keys(lines), new Map([["roof", "source_1"]]));
  for (const [line, left] of Object.entries(lines)) assert.equal(ownWords(line), left);
});

testTogether("help from afar", {
  async "traffic is shown for streams, shared Modbus lines and sensors, working or not, and restarts nothing"() {
    using roof = charger(), jk = new StreamServer(jkUart(packOf()), 200);
    using meter = new ModbusSimulator(({ unit }) => unit === 1 ? [0x1234] : undefined);
    const unit = (unit) => {
      const registers = { a: { address: 0 } };
      return { id: `unit_${unit}`, type: "modbus", connect: meter.url, interval: "200ms", unit, registers };
    };
    await using site = new Site({
      sources: [
        { id: "roof", type: "vedirect", connect: tcp(roof) },
        { id: "mistaken", type: "nmea0183", connect: tcp(roof) },
        { id: "pack", type: "jk-bms", connect: tcp(jk) },
        { id: "gone", type: "mk2", connect: "./none" },
        { id: "probes", type: "ds18b20", path: "./w1", interval: "1s" },
        unit(1),
        unit(2),
      ],
    }, SETUP);
    writeW1Sensor(`${site.path}/w1`, "28-0316a2795cff", 21.5);
    await site.start();
    const [pack] = await Promise.all([
      untilTraffic(site, "pack", /^out 4e 57[^]*^in 4e 57/m),
      untilTraffic(site, "roof", /^V\t12000$/m),
      untilTraffic(site, "mistaken", /^V\t12000$/m),
      untilTraffic(site, "gone", /^The serial port does not exist/),
      untilTraffic(site, "probes", /t=21500/),
      untilTraffic(site, "unit_1", /^in .* 01 03 02 12 34$/m),
      untilTraffic(site, "unit_2", /^out .* 02 03 00 00 00 01$[^]*No answer/m),
    ]);
    assert.ok(!pack.includes(hexOf(JK_PASSWORD)) && !pack.includes(JK_PASSWORD));
    assert.equal(meter.accepted, 1);
    assert.equal((await site.call("setup/traffic/nobody", { headers: asOwner })).status, 404);
    assert.equal((await site.call("setup/traffic/roof?after=x", { headers: asOwner })).status, 400);
  },

  async "the log outlives a restart, and neither it nor a recording gives away a file or a secret"() {
    using roof = charger();
    await using site = new Site({
      sources: [
        { id: "roof", type: "vedirect", connect: tcp(roof), record: true },
        { id: "thief", type: "nmea0183", connect: "file://.env", record: true, repeat: true },
        { id: "named", type: "vedirect", connect: "./${HIDDEN}" },
      ],
    }, { ...SETUP, SKERRY_PORT: `${freePort()}` });
    site.write(".env", "HIDDEN=hush-hush\n");
    await site.start();
    await site.untilValue("roof.voltage", 12);
    await site.untilState("the file has been read", ({ devices }) => /file holds no/.test(devices.thief.reason));
    assert.doesNotMatch(await untilTraffic(site, "thief", /replays a file/), /HIDDEN/);
    const before = await logOf(site);
    assert.match(before.map(({ text }) => text).join("\n"), /named \(\.\/•+\): The serial port does not exist/);
    assert.equal((await post(site, "setup/restart")).status, 204);
    await until("it has started again", async () => {
      const lines = await logOf(site, before.at(-1).n).catch(() => []);
      return lines.some(({ text }) => text.startsWith("Reading 3 sources"));
    });
    assert.deepEqual((await logOf(site))[0], before[0]);

    assert.ok(!exists(`${site.path}/data/raw/thief.log`));
    site.write("data/raw/thief.log", "from before set-up was switched on");
    site.write("data/raw/old.1.log", `${"x".repeat(2 ** 16 - 4)}hush-hush, ${PASSWORD}`);
    Deno.symlinkSync(`${site.path}/.env`, `${site.path}/data/raw/link.log`);
    const { recordings } = await site.get("setup/recordings", asOwner);
    assert.deepEqual(recordings.map(({ name, source }) => `${name} ${source}`).sort(), [
      "old.1.log old",
      "roof.bin roof",
    ]);
    const download = (name) => site.fetch(`api/v1/setup/recordings/${name}`, { headers: asOwner });
    const recording = await download("roof.bin");
    assert.equal(recording.headers.get("content-disposition"), `attachment; filename="roof.bin"`);
    site.write("copy.bin", await recording.bytes());
    assert.match((await site.cli("decode", "vedirect", "copy.bin")).stdout, /"voltage":12/);
    assert.match(await (await download("old.1.log")).text(), /^x{65532}\*{9}, \*{14}$/);
    for (const name of ["thief.log", "link.log", "..%2F..%2F.env", "%2e%2e%2fsessions.json", "roof.bin%00"]) {
      assert.equal((await site.call(`setup/recordings/${name}`, { headers: asOwner })).status, 404, name);
    }
  },

  async "the diagnostics tell what is wrong, and nothing of whose site it is or where"() {
    // Every address is a port on loopback that refuses, under a name or a number that can be looked for.
    const port = freePort();
    const place = `127.77.88.99:${port}`;
    await using site = new Site({
      site: {
        id: "canary_site",
        name: "Villa Canary",
        timezone: "Atlantic/Canary",
        latitude: 28.1235,
        longitude: -15.4363,
      },
      sources: [
        {
          id: "canary_a",
          name: "Canary",
          type: "vedirect",
          connect: "/dev/serial/by-id/usb-canary",
          serial: "HQCANARY",
        },
        { id: "gx", type: "venus-mqtt", connect: `mqtt://canary:canary-a@localhost:${port}`, portal: "c0619acanary" },
        { id: "stick", type: "modbus", connect: `solarman://${place}?serial=2712345678`, profile: "deye-hybrid" },
        { id: "own", type: "modbus", connect: `tcp://${place}`, unit: 7, registers: { canary: { address: 259 } } },
        { id: "plug", type: "mqtt", connect: `mqtt://${place}`, topics: [{ topic: "canary/x", quantity: "canary" }] },
        { id: "ble_c4a7e1", type: "victron-ble", address: "D0:0D:FE:C4:A7:E1", key: "${KEY}" },
        { id: "pack", type: "jk-bms", connect: "ble://D0:0D:FE:C4:A7:E2" },
        { id: "plotter", type: "signalk", connect: `ws://${place}`, token: "canary-b" },
      ],
      posted: ["canary_gps"],
      boat: true,
      forecast: { url: `http://${place}/canary` },
      alarms: [{ id: "canary_low", when: "canary_gps.latitude > 28.1235", message: "Canary at 28.1235" }],
      notifiers: [
        { id: "canary_n", type: "ntfy", url: `http://${place}/canary-topic` },
        { id: "mail", type: "email", host: "localhost", port, to: "canary@example.org" },
        { id: "chat", type: "telegram", token: "1:canary", chat: 987654321, url: `http://${place}` },
        { id: "hook", type: "webhook", url: `http://${place}`, headers: { "x-canary": "canary-c" } },
      ],
      outputs: [{ id: "canary_out", type: "mqtt", connect: `mqtt://${place}`, password: "canary-d" }],
    }, { ...SETUP, SKERRY_UPSTREAM: `ws://${place}/canary`, DBUS_SYSTEM_BUS_ADDRESS: "unix:path=./canary" });
    // A secret may be made of Skerry's own words.
    site.write(".env", `KEY=${"c4a7".repeat(8)}\nPHRASE="Is the cable"\n`);
    await site.start();
    await site.post([{ device: "canary_gps", values: { latitude: 28.1236, longitude: -15.4364 } }]);
    await post(site, "anchor/drop", { latitude: 28.1236, longitude: -15.4364, radius: 30 });
    await answerTo(site, "setup/edits", { edits: [{ op: "set", path: ["site", "name"], value: "Casa Canary" }] });
    const config = JSON.stringify((await site.get("setup", asOwner)).config);
    await until("all have failed", async () => {
      const log = JSON.stringify(await logOf(site));
      return ["2712345678", "D0:0D:FE:C4:A7:E1", "usb-canary", "notifier mail", place].every((one) =>
        log.includes(one)
      );
    });
    const text = Deno.readTextFileSync(`${site.path}/skerry.yaml`);
    site.write("skerry.yaml", text.replace("Atlantic/Canary", "Canary Islands").replace("{", `{"canary.example":1,`));

    const response = await site.fetch("api/v1/setup/diagnostics", { headers: asOwner });
    assert.match(response.headers.get("content-disposition"), /^attachment/);
    const file = await response.text();
    const canaries =
      /canary|atlantic|villa|casa|127\.|localhost|example|c4:?a7|d0:0d|c0619|2712345678|987654321|28\.12|15\.43/i;
    assert.match(config, canaries);
    assert.doesNotMatch(file, canaries);
    for (const secret of [`:${port}`, `"${port}"`, PASSWORD, SECRET, site.path, "Is the cable"]) {
      assert.ok(!file.includes(secret), secret);
    }
    const { version, skerry, system, config: shape, mistakes, devices, health, log } = JSON.parse(file);
    assert.deepEqual([version, skerry.role, system.deno, mistakes.length], [1, "standalone", Deno.version.deno, 2]);
    assert.deepEqual(shape.sources.slice(2, 4), [
      { id: "source_3", type: "modbus", connect: "solarman://…", profile: "deye-hybrid" },
      { id: "source_4", type: "modbus", connect: "tcp://…", unit: "7", registers: { "key 1": { address: "259" } } },
    ]);
    const refused = "Connection refused. Is the service on, at that port?";
    assert.equal(devices.find(({ id }) => id === "source_4").reason, refused);
    assert.equal(health.notifiers[1].problem, refused);
    assert.ok(log.some(({ text }) => text.startsWith("source_4 (") && text.includes(refused)));
    assert.ok(log.some(({ text }) => text === `notifier notifier_2: ${refused}`));
  },

  ...findTool("mosquitto") && findTool("mosquitto-clients") && findTool("openssl") && {
    async "MQTT traffic has topics and payloads, and never the broker's password"() {
      const password = "broker-password";
      await using broker = await Mosquitto.start({ password });
      const topics = [{ topic: "plug/#", quantity: "power" }];
      const source = { id: "plug", type: "mqtt", connect: broker.secureUrl, password, verify: false, topics };
      await using site = await Site.start({ sources: [source] }, SETUP);
      await untilTraffic(site, "plug", /^/);
      await broker.stop();
      await broker.start();
      await untilTraffic(site, "plug", /^out subscribe plug\/#$/m);
      broker.publish("plug/status", `{"login":"${password}"}\x1b[2J`, "-r");
      const shown = await untilTraffic(site, "plug", /^in plug\/status .*\{"login":"•+"\}\\x1b\[2J$/m);
      assert.ok(!shown.includes(password));
    },
  },
});
