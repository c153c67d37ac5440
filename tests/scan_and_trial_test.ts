import assert from "node:assert/strict";
import { readScanRequest } from "../lib/setup/help/scan_request.ts";
import { ModbusSimulator } from "../lib/sim/modbus_simulator.ts";
import { openSerial } from "../lib/transport/serial.ts";
import { NO_SERIAL_LINE } from "../lib/transport/endpoint.ts";
import { InputError } from "../lib/util/errors.ts";
import { exists, listFolder } from "../lib/util/files.ts";
import { findTool } from "../scripts/tools.ts";
import { Bluez } from "./support/bluez.ts";
import { GENERATOR, GeneratorSite, gpioChip, testTogether } from "./support/generator_site.ts";
import { freePort, run, until } from "./support/helpers.ts";
import { FakeGx, Mosquitto } from "./support/mosquitto.ts";
import { GattBluez } from "./support/gatt_bluez.ts";
import { jkBluetooth, packOf } from "./support/packs.ts";
import { Peripheral } from "./support/peripheral.ts";
import { renogyModule } from "./support/renogy_module.ts";
import { answerTo, charger, post, SETUP } from "./support/setup_help.ts";
import { asOwner, Site } from "./support/site.ts";
import { BLE_KEY, cableTo, shuntAdvertisement } from "./support/sources.ts";

const FOR_A_TERMINAL = /skerry scan|--\w|\.env|\$\{|skerry\.yaml/;
const scan = async (site, body) => {
  const answer = await answerTo(site, "scan", body);
  assert.doesNotMatch(JSON.stringify(answer), FOR_A_TERMINAL);
  return answer;
};
const trial = (site, source, replaces) => answerTo(site, "setup/trial", { source, replaces });
const voltageOf = ({ devices, problem }) => problem ?? devices[0].values.voltage.value;
const has = (...tools) => tools.every(findTool);
const openPort = (path) => openSerial(path, NO_SERIAL_LINE, { onData() {}, onClose() {} });

Deno.test("what an owner types is scanned at that one host, and a mistake is refused", () => {
  const addresses = (address) => readScanRequest({ address }).targets.map(({ address }) => address).join(" ");
  const usual = (host) => ["mqtt", "mqtts", "tcp", "solarman", "rtu+tcp"].map((one) => `${one}://${host}`).join(" ");
  assert.equal(addresses(" venus.local "), usual("venus.local"));
  assert.equal(addresses("http://192.168.1.50/gui-v2/"), usual("192.168.1.50"));
  assert.equal(addresses("fe80::1"), usual("[fe80::1]"));
  assert.equal(addresses("gx:8899"), "solarman://gx:8899");
  assert.equal(addresses("mqtt://me:pass/word@gx"), "mqtt://gx");
  assert.equal(addresses("AA:BB:CC:DD:EE:FF"), "ble://AA:BB:CC:DD:EE:FF");
  assert.equal(addresses(""), "");
  for (
    const address of ["192.168.1", "192.168.1.0/24", "gx:70000", "ftp://gx", "my gx", "file://.env", "./deno.json"]
  ) {
    assert.throws(() => addresses(address), InputError, address);
  }
  assert.deepEqual(readScanRequest({ options: { units: "3-4", stop_bits: 2 } }).options, {
    modbus: { units: [3, 4], stopBits: 2 },
  });
  assert.throws(() => readScanRequest({ options: { unit: 3 } }), /Did you mean "units"/);
});

testTogether("scans and trials from the running site", {
  async "a Modbus host is scanned with progress, one scan at a time, and a hang-up ends it"() {
    using meter = new ModbusSimulator(({ unit, count }) => unit === 7 ? Array(count).fill(0xfffe) : { exception: 11 });
    using silent = new ModbusSimulator(() => undefined);
    const source = { id: "unit_7", type: "modbus", connect: meter.url, unit: 7, registers: { a: { address: 0 } } };
    await using site = await Site.start({ sources: [source] }, SETUP);
    const { found: [found] } = await scan(site, { address: `127.0.0.1:${meter.port}`, options: { units: "6-8" } });
    assert.deepEqual([found.source.id, found.source.unit, found.configured], ["unit_7_2", 7, "unit_7"]);

    const headers = { ...asOwner, accept: "application/x-ndjson" };
    const ask = (body) => site.fetch("api/v1/scan", { method: "POST", headers, body: JSON.stringify(body) });
    const slow = (await ask({ address: silent.url })).body.pipeThrough(new TextDecoderStream()).getReader();
    while (!/Trying unit 2\b/.test((await slow.read()).value));
    assert.equal((await post(site, "scan", { address: meter.url })).status, 409);
    await slow.cancel();
    const text = await until("another scan may begin", async () => {
      const response = await ask({ address: `tcp://127.0.0.1:${freePort()}` });
      const text = await response.text();
      return response.ok && text;
    });
    const lines = text.trim().split("\n").map((line) => JSON.parse(line));
    assert.match(lines[0].progress, /^Looking at/);
    assert.doesNotMatch(site.server.log, /Deno/);
    assert.deepEqual(lines.at(-1).found, []);
    assert.match(lines.at(-1).summary, /Connection refused/);
    const wrong = await ask({ address: "tcp:/oops" });
    assert.deepEqual([wrong.status, /not an address/.test((await wrong.json()).error)], [400, true]);
  },

  async "a trial says why it has no values, and switches and saves nothing"() {
    using chip = gpioChip();
    using refusing = new ModbusSimulator(() => ({ exception: 2 }));
    await using site = await Site.start("sources: []", { ...SETUP, ...chip.env });
    const modbus = (connect) => trial(site, { id: "mppt", type: "modbus", connect, profile: "epever-tracer" });
    assert.match(voltageOf(await modbus(`tcp://127.0.0.1:${freePort()}`)), /Connection refused/);
    assert.match(voltageOf(await trial(site, { id: "a", type: "vedirect", connect: "./none" })), /cable plugged in/);
    assert.match(voltageOf(await trial(site, { id: "pump", type: "gpio", line: 17 })), /would switch it/);
    assert.equal(chip.level(17), undefined);
    site.write(".env", "CANARY=hush-hush\n");
    for (const connect of ["file://.env", "./.env", "oops"]) {
      const { status, body } = await post(site, "setup/trial", { source: { id: "a", type: "nmea0183", connect } });
      assert.deepEqual([status, body.mistakes[0].field], [400, "sources[0].connect"]);
    }
    assert.match(voltageOf(await modbus(refusing.url)), /Check the profile/);
    assert.equal(Deno.readTextFileSync(`${site.path}/skerry.yaml`), "sources: []");
  },

  async "a display neither scans nor tries"() {
    await using site = await Site.start("", { ...SETUP, SKERRY_ROLE: "display" });
    const source = { id: "a", type: "vedirect", connect: "./none" };
    for (const [route, body] of [["scan", { address: "./none" }], ["setup/trial", { source }]]) {
      const answer = await post(site, route, body);
      assert.deepEqual([answer.status, /A display reads no devices/.test(answer.body.error)], [403, true]);
    }
    assert.equal((await site.get("setup/diagnostics", asOwner)).skerry.role, "display");
  },

  ...has("socat") && {
    async "a cable is scanned, tried and saved, and each lets go of it"() {
      using roof = charger();
      await using site = await Site.start("sources: []", SETUP);
      const connect = `${site.path}/tty0`;
      await using _cable = await cableTo(roof, connect);
      const { found: [{ source }] } = await scan(site, { address: connect });
      assert.deepEqual(source, { id: "charger", type: "vedirect", connect });

      const held = await openPort(connect);
      assert.match(voltageOf(await trial(site, source)), /in use by another program/);
      assert.match((await scan(site, { address: connect })).summary, /Close that program/);
      held.close();
      const { devices: [device] } = await trial(site, { ...source, record: true });
      assert.deepEqual([device.kind, device.values.voltage], ["charger", { value: 12, unit: "V" }]);
      assert.deepEqual((await site.get("state")).devices, {});
      assert.deepEqual([exists(`${site.path}/data/identities.json`), listFolder(`${site.path}/data/raw`)], [false, []]);
      (await openPort(connect)).close();

      // The wrong type hears nothing of use, and would hold the port for 20 s.
      const wrong = post(site, "setup/trial", { source: { ...source, type: "nmea0183" } });
      await until("the trial has the port", async () => (await run(["flock", "-n", connect, "true"])).code);
      await answerTo(site, "sources", source);
      assert.match((await wrong).body.error, /have just changed/);
      await site.untilValue("charger.voltage", 12);
      const { found, summary } = await scan(site, { address: connect });
      assert.deepEqual([found, summary], [[], `Skerry reads "charger" through this, so it is not scanned.`]);
    },

    async "a source of the wrong type lends its cable to the right one, and takes it back"() {
      using roof = charger();
      await using site = new Site({ sources: [{ id: "roof", type: "nmea0183", connect: "./tty0" }] }, SETUP);
      await using _cable = await cableTo(roof, `${site.path}/tty0`);
      await site.start();
      assert.equal(voltageOf(await trial(site, { id: "roof", type: "vedirect", connect: "./tty0" }, "roof")), 12);
      await until("it listens again", async () => (await site.get("setup/traffic/roof", asOwner)).pieces.length);
    },

    async "a working source keeps its metrics while a trial of the wrong type has its cable"() {
      using roof = charger();
      const source = { id: "roof", type: "vedirect", connect: "./tty0" };
      await using site = new Site({ sources: [source] }, SETUP);
      await using _cable = await cableTo(roof, `${site.path}/tty0`);
      await site.start();
      await site.untilValue("roof.voltage", 12);
      assert.match(voltageOf(await trial(site, { ...source, type: "nmea0183" }, "roof")), /^Bytes arrive/);
      const { time, value } = (await site.get("state")).metrics["roof.voltage"];
      assert.equal(value, 12);
      await site.untilState("it is read again", ({ metrics }) => metrics["roof.voltage"].time > time);
    },

    async "while a generator runs, no trial takes a reading from it or opens its relay"() {
      using roof = charger();
      const asked = [];
      using bus = new ModbusSimulator(({ unit }) => (asked.push(unit), unit < 3 ? [10 * unit] : undefined), {
        framing: "rtu",
      });
      await using site = new GeneratorSite(SETUP);
      await using _cables = await cableTo(roof, `${site.path}/tty0`), _bus = await cableTo(bus, `${site.path}/tty1`);
      const solar = { id: "roof", type: "vedirect", connect: "./tty0" };
      const unit = (unit, more) => {
        const registers = { voltage: { address: 0 } };
        return { id: `unit_${unit}`, type: "modbus", connect: "./tty1", interval: "200ms", unit, registers, ...more };
      };
      const controls = [{ ...GENERATOR, stop: "io.soc > 80 or roof.voltage + unit_1.voltage > 99" }];
      site.configure({ sources: [site.board.source(), solar, unit(1)], controls });
      await site.run();
      await Promise.all([site.untilValue("roof.voltage", 12), site.untilValue("unit_1.voltage", 10)]);

      const renamed = await trial(site, { ...solar, name: "On the roof" }, "roof");
      assert.deepEqual([renamed.devices[0].name, voltageOf(renamed)], ["On the roof", 12]);
      assert.equal(voltageOf(await trial(site, { ...solar, serial: "any" }, "roof")), 12);
      assert.equal(voltageOf(await trial(site, unit(2))), 20);
      assert.match(voltageOf(await trial(site, unit(3))), /No answer/);
      assert.ok(asked.slice(asked.indexOf(3), asked.lastIndexOf(3)).includes(1), "the working unit had its turns");
      assert.match(voltageOf(await trial(site, unit(1, { baud: 19200 }), "unit_1")), /interrupt "unit_1" while "gen/i);
      assert.deepEqual(site.board.writes.slice(site.board.writes.indexOf("20=1")), ["20=1"]);
      assert.doesNotMatch(JSON.stringify(await site.get("setup/log", asOwner)), /(roof|unit_\d) \(/);

      await site.tell("gen/disarm");
      await site.untilOpen();
      assert.equal(voltageOf(await trial(site, unit(1, { baud: 19200 }), "unit_1")), 10);
      assert.equal((await site.get("state")).metrics["unit_1.voltage"].value, 10);
      const count = asked.length;
      await until("the running source has its cable back", () => asked.length > count);
    },
  },

  ...has("mosquitto", "openssl") && {
    async "a GX is found on its broker, and a password is left for the form"() {
      await using broker = await Mosquitto.start({ password: "gx-password" });
      using _gx = await FakeGx.start(broker, "c0619ab12345", [["battery/1/Dc/0/Voltage", `{"value":12.5}`]]);
      await using site = await Site.start("sources: []", SETUP);
      const { found: [{ source }] } = await scan(site, { address: broker.secureUrl });
      assert.deepEqual(Object.keys(source), ["id", "type", "connect", "fingerprint"]);
      assert.match(voltageOf(await trial(site, { ...source, password: "wrong" })), /refuses the user name or password/);
      assert.equal(voltageOf(await trial(site, { ...source, password: "gx-password" })), 12.5);
      await answerTo(site, "sources", { ...source, password: "gx-password" });
      const { found: [again] } = await scan(site, { address: broker.url });
      assert.deepEqual([again.title, again.configured], ["Victron GX c0619ab12345", "gx"]);
    },
  },

  ...has("dbus") && {
    async "Bluetooth connections in use are marked in a scan, and shared with a trial or lent to it"() {
      const gatt = { service: "ffe0", notify: "ffe1", write: "ffe1" };
      const pack = new Peripheral({
        address: "AA:BB:CC:DD:EE:01",
        name: "JK-B2A",
        gatt,
        device: jkBluetooth(packOf()),
      });
      const module = renogyModule("AA:BB:CC:DD:EE:02", () => 13);
      await using bluez = await GattBluez.start(pack, module);
      const house = { id: "house", type: "jk-bms", connect: `ble://${pack.address}` };
      const rover = { id: "rover", type: "modbus", profile: "renogy-rover", connect: `ble://${module.address}` };
      await using site = await Site.start({ sources: [house, rover] }, { ...SETUP, ...bluez.env });
      await site.untilValue("rover.voltage", 13);
      const volts = (await site.untilState("it is read", ({ metrics }) =>
        metrics["house.voltage"])).metrics["house.voltage"];

      const { found, places } = await scan(site, { options: { listen: "1s" } });
      assert.equal(found.find(({ source }) => source.connect === house.connect).configured, "house");
      assert.match(places.find(({ title }) => /Renogy/.test(title)).advice, /^Skerry reads "rover" through this/);
      assert.match((await scan(site, { address: pack.address })).summary, /^Skerry reads "house" through this/);
      assert.equal(voltageOf(await trial(site, { ...house, name: "House" }, "house")), volts.value);
      assert.equal(voltageOf(await trial(site, { ...rover, timeout: "4s" }, "rover")), 13);
      assert.deepEqual([pack.connections, module.connections], [1, 1]);

      assert.equal(
        voltageOf(await trial(site, { ...house, connect: `${house.connect}?adapter=hci0` }, "house")),
        volts.value,
      );
      await until("the running source is connected again", () => pack.connections === 3 && pack.isConnected);
    },
  },

  ...has("dbus", "dbusmock") && {
    async "a Victron device on Bluetooth is offered without its key, which a trial then judges"() {
      await using bluez = new Bluez();
      await bluez.startBus();
      await bluez.startBluez();
      await bluez.addAdapter();
      await using site = await Site.start("sources: []", { ...SETUP, ...bluez.env });
      const address = "AA:BB:CC:DD:EE:FF";
      let counter = 0;
      const advertise = () => bluez.advertise(address, shuntAdvertisement(12.8, ++counter).toHex(), "SmartShunt");
      const whileAdvertising = async (work) => {
        let isOver = false;
        for (work.catch(() => {}).then(() => isOver = true); !isOver;) await advertise();
        return await work;
      };
      await advertise();
      const { source, advice } = await until("it is heard", async () => {
        const { found } = await scan(site, { options: { listen: "500ms" } });
        return found.find(({ source }) => source.address === address);
      });
      assert.deepEqual(source, { id: "ble_ddeeff", type: "victron-ble", address });
      assert.match(advice, /key, which begins with a1\./);
      assert.match(voltageOf(await whileAdvertising(trial(site, { ...source, key: "f".repeat(32) }))), /^Wrong key/);
      assert.equal(voltageOf(await whileAdvertising(trial(site, { ...source, key: BLE_KEY }))), 12.8);
    },
  },
});
