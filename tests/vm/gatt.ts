import assert from "node:assert/strict";
import { PATIENCE } from "../../scripts/vm/guest.ts";
import { bootDebian } from "../../scripts/vm/machines.ts";
import { until } from "../support/helpers.ts";
import * as packs from "../support/packs.ts";
import { Peripheral } from "../support/peripheral.ts";
import { renogyModule } from "../support/renogy_module.ts";
import { BLE_KEY, shuntAdvertisement } from "../support/sources.ts";
import { Controller } from "./support/controller.ts";
import { VICTRON } from "./support/radio.ts";
import { GuestSkerry } from "./support/service.ts";

const MAKES = [
  ["jk-bms", "JK_B2A8S20P", ["ffe0", "ffe1", "ffe1"], (pack) => packs.jkBluetooth(pack, 24)],
  ["jbd-bms", "xiaoxiang BMS", ["ff00", "ff01", "ff02"], packs.jbd],
  ["daly-bms", "DL-4021", ["fff0", "fff1", "fff2"], packs.dalyA5],
  ["litime-bms", "L-12100BNN", ["ffe0", "ffe1", "ffe2"], packs.liTime],
];

Deno.test("Bluetooth connections, through the kernel and BlueZ", async (t) => {
  let round = 10;
  const bank = Array.from({ length: 8 }, () => packs.packOf(8));
  const batteries = bank.map((pack, i) => {
    const [, name, [service, notify, write], device] = MAKES[i % 4];
    const gatt = { service, notify, write };
    return new Peripheral({ address: `AA:BB:CC:DD:EE:0${i}`, name, gatt, device: device(pack) });
  });
  const renogy = renogyModule("AA:BB:CC:DD:EE:08", () => round);
  const devices = [...batteries, renogy];
  const shunt = new Peripheral({ address: "AA:BB:CC:DD:EE:FF" });
  const config = (keys) => ({
    sources: [
      { id: "house", type: "victron-ble", address: shunt.address, key: BLE_KEY },
      { id: "solar", type: "modbus", profile: "renogy-rover", connect: `ble://${renogy.address}`, ...keys },
      ...batteries.map(({ address }, i) => ({
        id: `b${i}`,
        type: MAKES[i % 4][0],
        connect: `ble://${address}`,
        ...keys,
      })),
    ],
  });
  using controller = new Controller(shunt, ...devices);
  await using guest = await bootDebian();
  await controller.plugInto(guest);
  const skerry = await GuestSkerry.install(guest, config({ interval: "15s" }));
  const connections = () => devices.map(({ connections }) => connections);
  async function allAreRead() {
    shunt.manufacturerData = [VICTRON, shuntAdvertisement(++round, round)];
    bank.forEach((pack, i) => pack.soc = round + 10 * i);
    for (const [i, { soc }] of bank.entries()) await skerry.untilValue(`b${i}.soc`, soc);
    await skerry.untilValue("solar.voltage", round);
    await skerry.untilValue("house.voltage", round);
  }

  await t.step("eight packs and a Renogy are held, and Victron's advertisements are heard beside them", async () => {
    await allAreRead();
    await allAreRead();
    assert.ok(devices.every(({ isConnected }) => isConnected));
  });

  await t.step("one that has been away comes back, and the others keep their connections", async () => {
    const expected = connections().with(3, devices[3].connections + 1);
    devices[3].leave();
    await skerry.untilOffline("b3", /not heard/);
    devices[3].comeBack();
    await allAreRead();
    assert.deepEqual(connections(), expected);
  });

  await t.step("the links of a Skerry that is killed are taken over", async () => {
    const before = connections();
    await guest.run("systemctl kill --signal KILL skerry");
    await allAreRead();
    assert.deepEqual(connections(), before);
  });

  await t.step("all come back after bluetoothd was killed", async () => {
    await guest.run("systemctl mask bluetooth && systemctl kill --signal KILL bluetooth && systemctl stop bluetooth");
    await skerry.untilOffline("b7", /BlueZ is not running/);
    await guest.run("systemctl unmask bluetooth && systemctl start bluetooth");
    await allAreRead();
  });

  await t.step("all come back after the adapter was unplugged", async () => {
    await controller.pullFrom(guest);
    await skerry.untilOffline("b7", /no Bluetooth adapter/);
    await controller.plugInto(guest);
    await allAreRead();
  });

  await t.step("a stop lets every device go, and scan then finds what is behind one", async () => {
    await guest.run("systemctl stop skerry");
    assert.deepEqual(devices.filter(({ isConnected }) => isConnected), []);
    const { text } = await skerry.cli(`scan ble://${renogy.address}`);
    assert.match(text, /phone app cannot connect.*\n.*unit: 255, profile: renogy-rover/);
    assert.equal(renogy.isConnected, false);
  });

  await t.step("with visits, each is read again and again, and let go in between", async () => {
    await skerry.configure(config({ visit: "1m" }));
    await guest.run("systemctl start skerry");
    await allAreRead();
    await until("all are let go", () => devices.every(({ isConnected }) => !isConnected), PATIENCE);
    await allAreRead();
  });
});
