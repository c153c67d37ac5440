import assert from "node:assert/strict";
import { StreamServer } from "../lib/sim/stream_server.ts";
import { FakeCan } from "./support/fake_can.ts";
import { GattBluez } from "./support/gatt_bluez.ts";
import { testWith, until } from "./support/helpers.ts";
import * as packs from "./support/packs.ts";
import { Peripheral } from "./support/peripheral.ts";
import { Site } from "./support/site.ts";
import { bytesOf, cableTo } from "./support/sources.ts";

const { packOf } = packs;

testWith(
  { tools: ["dbus"] },
  "four makes on one adapter are found by their advertisements, read, and recorded without passwords",
  async () => {
    const pack = packOf(8);
    const makes = [
      [
        "jk-bms",
        "JK_B2A8S20P",
        ["ffe0", "ffe1", "ffe1"],
        packs.jkBluetooth(pack, 24),
        /^aa5590eb(970{28}11|960{28}10)$/,
      ],
      ["jbd-bms", "xiaoxiang BMS", ["ff00", "ff01", "ff02"], packs.jbd(pack), /^dda50[34]00fff[dc]77$/],
      ["daly-bms", "DL-4021", ["fff0", "fff1", "fff2"], packs.dalyA5(pack), /^a5809[0-8]080{16}..$/],
      ["litime-bms", "L-12100BNN", ["ffe0", "ffe1", "ffe2"], packs.liTime(pack), /^000004011355aa17$/],
    ];
    const peripherals = makes.map(([, name, [service, notify, write], device], i) =>
      new Peripheral({ address: `AA:BB:CC:DD:EE:0${i}`, name, gatt: { service, notify, write }, device })
    );
    await using bluez = await GattBluez.start(...peripherals);
    const sources = makes.map(([type], i) => (
      { id: `b${i}`, type, connect: `ble://${peripherals[i].address}`, record: true, ...i === 3 && { visit: "10s" } }
    ));
    await using site = new Site({ sources }, bluez.env);
    const { stdout } = await site.cli("scan", "--listen", "2s");
    for (const { type, connect } of sources) assert.match(stdout, new RegExp(`type: ${type}, connect: "?${connect}`));
    assert.match(stdout, /phone app/);
    assert.deepEqual(peripherals.map(({ connections }) => connections), [0, 0, 0, 0]);

    await site.start();
    for (const { id } of sources) await site.untilValue(`${id}.cell_8_voltage`, 3.307);
    await until("the visitor has let go", () => !peripherals[3].isConnected);
    pack.soc = 79;
    for (const { id } of sources.slice(0, 3)) await site.untilValue(`${id}.soc`, 79);
    assert.equal((await site.get("state")).metrics["b0.full_capacity"].unit, "Ah");
    await site.stop();
    makes.forEach(([, , , { heard }, allowed]) => heard.forEach((sent) => assert.match(sent, allowed)));
    assert.equal(makes[0][3].heard.length, 2);
    const recording = Deno.readTextFileSync(`${site.path}/data/raw/b0.hex`);
    assert.match(recording, /^55aaeb9003/);
    assert.ok(!recording.includes(bytesOf(packs.PASSWORD).toHex()));
    assert.match((await site.cli("decode", "jk-bms", "data/raw/b0.hex")).stdout, /"cell_8_voltage":3.307/);
  },
);

testWith({ tools: ["socat"] }, "scan finds each make on a cable, and only listens where an inverter asks", async () => {
  await using site = new Site();
  const inverter = bytesOf("~20024642E00202FD33\r");
  const asked = packs.rack({ 2: packOf() });
  const exchange = Uint8Array.of(...inverter, ...asked.answer(inverter));
  await Promise.all([
    [packs.dalyModbus(packOf(), 0x81), /type: daly-bms/],
    [packs.jbd(packOf()), /type: jbd-bms/],
    [packs.jkUart(packOf()), /type: jk-bms, connect: \S+ }/],
    [packs.jkBus({ 1: packOf(), 2: packOf() }), /type: jk-bms.*addresses: \[ ?1, 2 ?\]/],
    [packs.rack({ 2: packOf(), 3: packOf() }), /2 packs.*type: pylontech.*baud: 115200/s],
    [{ ...asked, speak: () => exchange }, /type: pylontech.*listen_only: true/],
  ].map(async ([device, expected], i) => {
    using server = new StreamServer(device);
    await using _ = await cableTo(server, `${site.path}/tty${i}`);
    const { stdout, stderr } = await site.cli("scan", `./tty${i}`);
    assert.match(stdout + stderr, expected);
  }));
  assert.equal(asked.heard.length, 1);
});

Deno.test("a bank on CAN is found and read, its limits age apart from its voltage, and nothing is sent unasked", async () => {
  const frames = ["355#33006400", "356#8E14F9FFB400", "35A#AAAAAAAAAAAAAAAA"];
  using can = new FakeCan(["351#3802E803E803C701", ...frames]);
  const source = { id: "bank", type: "battery-can", connect: "can://can0" };
  await using site = new Site({ sources: [source] }, can.env);
  assert.match((await site.cli("scan", "can://can0")).stdout, /52.62 V and 51 %.*type: battery-can/s);
  await (await site.start()).untilValue("bank.charge_current_limit", 100);
  can.repeat(frames);
  const { metrics } = await site.untilState(
    "the limit is old",
    ({ metrics }) => metrics["bank.charge_current_limit"].stale,
  );
  assert.deepEqual([metrics["bank.voltage"].stale, metrics["site.soc"].value, can.sent], [false, 51, []]);
  site.write("skerry.yaml", JSON.stringify({ sources: [{ ...source, keep_alive: true }] }));
  await until("it is kept alive", () => can.sent.length);
  assert.deepEqual([...new Set(can.sent)], ["305#0000000000000000"]);
});

Deno.test("a recording replays as a source", async () => {
  await using site = new Site({ sources: [{ id: "b", type: "jk-bms", connect: "file://jk.hex", repeat: true }] });
  site.write("jk.hex", packs.jkCellInfo(packOf()).toHex());
  await (await site.start()).untilValue("b.soc", 80);
});
