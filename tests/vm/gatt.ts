import assert from "node:assert/strict";
import { PATIENCE } from "../../scripts/vm/guest.ts";
import { bootDebian } from "../../scripts/vm/machines.ts";
import { until } from "../support/helpers.ts";
import { Peripheral } from "../support/peripheral.ts";
import { renogyModule } from "../support/renogy_module.ts";
import { BLE_KEY, shuntAdvertisement } from "../support/sources.ts";
import { Controller } from "./support/controller.ts";
import { VICTRON } from "./support/radio.ts";
import { GuestSkerry } from "./support/service.ts";

Deno.test("Bluetooth connections, through the kernel and BlueZ", async (t) => {
  let volts = 10;
  const modules = Array.from({ length: 8 }, (_, i) => renogyModule(`AA:BB:CC:DD:EE:0${i}`, () => volts + 5 * i));
  const shunt = new Peripheral({ address: "AA:BB:CC:DD:EE:FF" });
  const config = (keys) => ({
    sources: [
      { id: "house", type: "victron-ble", address: shunt.address, key: BLE_KEY },
      ...modules.map(({ address }, i) => ({
        ...{ id: `r${i}`, type: "modbus", profile: "renogy-rover", connect: `ble://${address}`, timeout: "20s" },
        ...keys,
      })),
    ],
  });
  using controller = new Controller(shunt, ...modules);
  await using guest = await bootDebian();
  await controller.plugInto(guest);
  const skerry = await GuestSkerry.install(guest, config({ interval: "15s" }));
  const connections = () => modules.map(({ connections }) => connections);
  async function allAreRead() {
    shunt.manufacturerData = [VICTRON, shuntAdvertisement(++volts, volts)];
    for (const i of modules.keys()) await skerry.untilValue(`r${i}.voltage`, volts + 5 * i);
    await skerry.untilValue("house.voltage", volts);
  }

  await t.step("eight devices are held, and Victron's advertisements are heard beside them", async () => {
    await allAreRead();
    await allAreRead();
    assert.ok(modules.every(({ isConnected }) => isConnected));
  });

  await t.step("one that has been away comes back, and the others keep their connections", async () => {
    const expected = connections().with(3, modules[3].connections + 1);
    modules[3].leave();
    await skerry.untilOffline("r3", /not heard/);
    modules[3].comeBack();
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
    await skerry.untilOffline("r7", /BlueZ is not running/);
    await guest.run("systemctl unmask bluetooth && systemctl start bluetooth");
    await allAreRead();
  });

  await t.step("all come back after the adapter was unplugged", async () => {
    await controller.pullFrom(guest);
    await skerry.untilOffline("r7", /no Bluetooth adapter/);
    await controller.plugInto(guest);
    await allAreRead();
  });

  await t.step("a stop lets every device go, and scan then finds what is behind one", async () => {
    await guest.run("systemctl stop skerry");
    assert.deepEqual(modules.filter(({ isConnected }) => isConnected), []);
    const { text } = await skerry.cli(`scan ble://${modules[0].address}`);
    assert.match(text, /phone app cannot connect.*\n.*unit: 255, profile: renogy-rover/);
    assert.equal(modules[0].isConnected, false);
  });

  await t.step("with visits, each is read again and again, and let go in between", async () => {
    await skerry.configure(config({ visit: "1m" }));
    await guest.run("systemctl start skerry");
    await allAreRead();
    await until("all are let go", () => modules.every(({ isConnected }) => !isConnected), PATIENCE);
    await allAreRead();
  });
});
