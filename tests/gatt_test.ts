import assert from "node:assert/strict";
import { GattBluez } from "./support/gatt_bluez.ts";
import { testWith, until } from "./support/helpers.ts";
import { Peripheral } from "./support/peripheral.ts";
import { renogyModule } from "./support/renogy_module.ts";
import { Site } from "./support/site.ts";
import { BLE_KEY, shuntAdvertisement } from "./support/sources.ts";

const tools = ["dbus"];
const ADDRESS = "AA:BB:CC:DD:EE:00";
const rover = (id, address, more) => ({
  id,
  type: "modbus",
  profile: "renogy-rover",
  connect: `ble://${address}`,
  ...more,
});

const says = (site, id, pattern) =>
  site.untilState(`${id} says ${pattern}`, ({ devices }) => pattern.test(devices[id].reason));

testWith(
  { tools },
  "eight connections and Victron's advertisements share an adapter, and come back after a device, it or BlueZ was away",
  async () => {
    let volts = 12;
    const modules = Array.from({ length: 8 }, (_, i) => renogyModule(`AA:BB:CC:DD:EE:0${i}`, () => volts + 5 * i));
    const shunt = new Peripheral({ address: "AA:BB:CC:DD:EE:FF" });
    await using bluez = await GattBluez.start(shunt, ...modules);
    await using site = await Site.start({
      sources: [
        { id: "house", type: "victron-ble", address: shunt.address, key: BLE_KEY },
        ...modules.map(({ address }, i) => rover(`r${i}`, address, { interval: "1s" })),
      ],
    }, bluez.env);
    async function allAreRead() {
      shunt.manufacturerData = [0x02e1, shuntAdvertisement(++volts, volts)];
      await site.untilValue("house.voltage", volts);
      for (const i of modules.keys()) await site.untilValue(`r${i}.voltage`, volts + 5 * i);
    }
    await allAreRead();
    assert.deepEqual([bluez.mostConnecting, bluez.mostScanning], [1, 1]);
    bluez.signalsConnections = false;

    modules[3].leave();
    await until("it is missed", async () => (await site.get("state")).metrics["r3.voltage"].stale);
    modules[3].comeBack();
    await allAreRead();
    assert.deepEqual(modules.map(({ connections }) => connections), [1, 1, 1, 2, 1, 1, 1, 1]);

    for (
      const [away, reason, back] of [
        [() => bluez.setPowered(false), /switched off/, () => bluez.setPowered(true)],
        [() => bluez.removeAdapter(), /no Bluetooth adapter/, () => bluez.addAdapter()],
        [() => bluez.stopBluez(), /BlueZ is not running/, () => bluez.startBluez()],
      ]
    ) {
      away();
      await says(site, "r7", reason);
      back();
      await allAreRead();
    }

    assert.equal(await site.stop(), 0);
    assert.deepEqual(modules.filter(({ isConnected }) => isConnected), []);
  },
);

testWith({ tools }, "a link that a killed Skerry has left is taken over, and a scan leaves it alone", async () => {
  let volts = 12.1;
  const module = renogyModule(ADDRESS, () => volts);
  await using bluez = await GattBluez.start(module);
  await using site = await Site.start({ sources: [rover("solar", ADDRESS, { interval: "1s" })] }, bluez.env);
  await site.untilValue("solar.voltage", volts);
  await until("the scan has ended", () => !bluez.isScanning);
  await site.stop("SIGKILL");
  volts = 12.2;
  await site.start();
  await site.untilValue("solar.voltage", volts);

  const { stderr } = await site.cli("scan", `ble://${ADDRESS}`);
  assert.match(
    stderr,
    /Another program on this machine is connected to it. If Skerry is reading it, stop Skerry first/,
  );
  assert.deepEqual([module.connections, module.isConnected], [1, true]);
});

testWith(
  { tools },
  "scan finds the units behind a Renogy module, and a visit that fails is soon made up",
  async () => {
    const module = renogyModule(ADDRESS, (unit) => unit / 8, [96, 97, 255]);
    const stranger = new Peripheral({ address: "AA:BB:CC:DD:EE:01", name: "Kettle", gatt: module.gatt });
    await using bluez = await GattBluez.start(module, stranger);
    await using site = new Site({}, bluez.env);
    await until("scan hears it", async () => {
      const { stdout } = await site.cli("scan", "--listen", "1s");
      return /BT-TH-CCDDEE00, Renogy, -60 dBm\n.*skerry scan ble:\/\/AA:BB:CC:DD:EE:00/.test(stdout);
    });
    assert.match((await site.cli("scan", `ble://${stranger.address}`)).stderr, /does not tell its make/);
    assert.equal(stranger.connections, 0);

    const { stdout } = await site.cli("scan", `ble://${ADDRESS}`, "--timeout", "300ms");
    assert.match(stdout, /the phone app cannot connect. Add visit: 1m/);
    assert.deepEqual([...stdout.matchAll(/unit: (\d+)/g)].map(([, unit]) => unit), ["96", "97"]);
    assert.deepEqual([module.connections, module.isConnected], [1, false]);
    assert.deepEqual(new Set(module.written.map(([, code]) => code)), new Set([3]));

    site.write("skerry.yaml", stdout.replace(/ }$/gm, ", visit: 1h }"));
    bluez.setPowered(false);
    await site.start();
    await says(site, "renogy_96", /switched off/);
    bluez.setPowered(true);
    await site.untilValue("renogy_96.voltage", 12);
    await site.untilValue("renogy_97.voltage", 12.1);
    await until("it is let go", () => !module.isConnected);
  },
);
