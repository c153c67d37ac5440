import assert from "node:assert/strict";
import { ModbusSimulator } from "../lib/sim/modbus_simulator.ts";
import { DemoSite } from "../lib/sim/demo_site.ts";
import { systemClock } from "../lib/util/clock.ts";
import { exists } from "../lib/util/files.ts";
import { freePort, spawn, testWith, until } from "./support/helpers.ts";
import { Site } from "./support/site.ts";

const pymodbus = (mode, where) =>
  spawn("/usr/bin/python3", `${import.meta.dirname}/support/pymodbus_server.py`, mode, String(where));

const configFor = (connect) => `
sources:
  - { id: wind, type: modbus, connect: "${connect}", unit: 1, profile: tristar-mppt-600v }
  - { id: absent, type: modbus, connect: "${connect}", unit: 9, profile: renogy-rover }
  - id: meter
    type: modbus
    connect: "${connect}"
    unit: 3
    registers:
      power: { address: 10, type: i32, divisor: 10, unit: W }
      voltage: { address: 12, type: f32, word_order: low_first }
      state: { address: 14, enum: { 0: off, 1: on } }
      total: { address: 16, type: u64 }
      current: { address: 20, type: i16 }
      wide: { address: 0, table: input, type: i64, word_order: low_first }
      probe: { address: 4, table: input, type: i16, absent: 0x7FFF }
      pump: { address: 4, table: coil }
      fan: { address: 5, table: coil }
      door: { address: 7, table: discrete }
`;

const METER = {
  power: -0.5,
  voltage: 13.28,
  state: "unknown (9)",
  total: 123456789012,
  current: -123,
  wide: -2,
  probe: null,
  pump: 1,
  fan: 0,
  door: 1,
};

async function expectValues(site) {
  const { metrics, devices } = await site.untilState(
    "both answer",
    ({ devices }) => devices.wind.status === "online" && devices.meter.status === "online",
  );
  assert.deepEqual(Object.fromEntries(Object.keys(METER).map((name) => [name, metrics[`meter.${name}`].value])), METER);
  assert.deepEqual(["voltage", "power", "state"].map((name) => metrics[`wind.${name}`].value), [52.5, 850, "float"]);
  assert.equal(devices.absent.status, "offline");
}

for (const [scheme, mode] of [["tcp", "tcp"], ["rtu+tcp", "rtu-tcp"]]) {
  testWith(
    { tools: ["pymodbus"] },
    `pymodbus over ${scheme}: every type and table, a hole, an absent unit, and a scan`,
    async () => {
      const port = freePort();
      await using site = await Site.start(configFor(`${scheme}://127.0.0.1:${port}`));
      await using _server = pymodbus(mode, port);
      await expectValues(site);
      const { stdout } = await site.cli(
        "scan",
        `${scheme}://127.0.0.1:${port}`,
        "--units",
        "1-4",
        "--timeout",
        "700ms",
      );
      assert.deepEqual(stdout.match(/^ {2}- .*unit: \d+, \w+: [\w{-]+/gm).map((line) => line.split("unit: ")[1]), [
        "1, profile: tristar-mppt-600v",
        "3, registers: {",
      ]);
    },
  );
}

testWith(
  { tools: ["pymodbus", "socat"] },
  "pymodbus over a pty, with the cable pulled and plugged in again",
  async () => {
    await using site = await Site.start(configFor("./ours"));
    for (let plugged = 0; plugged < 2; plugged++) {
      await site.untilState("the port is missed", ({ devices }) => /cable plugged in/.test(devices.wind.reason));
      await using _cable = spawn(
        "socat",
        ...["ours", "theirs"].map((end) => `pty,raw,echo=0,link=${site.path}/${end}`),
      );
      await until("the pty exists", () => exists(`${site.path}/theirs`));
      await using _server = pymodbus("serial", `${site.path}/theirs`);
      await expectValues(site);
    }
    await until(
      "the port's descriptors are closed",
      () => !site.server.openFiles().some((path) => path.startsWith("/dev/pts/")),
    );
  },
);

Deno.test("scan prints config that, pasted as it is, reads every service on a GX", async () => {
  using cabin = new DemoSite(systemClock, "UTC");
  await using site = new Site();
  const { code, stdout } = await site.cli("scan", JSON.parse(cabin.config()).sources[1].connect, "--timeout", "5s");
  assert.equal(code, 0);
  site.write("skerry.yaml", stdout);
  await site.start();
  const { devices } = await site.untilState(
    "all answer",
    ({ devices }) => Object.values(devices).every(({ status }) => status === "online"),
  );
  assert.deepEqual(Object.keys(devices).filter((id) => id !== "site"), [
    "tank_20",
    "dcsource_223",
    "solarcharger_224",
    "battery_226",
    "vebus_227",
  ]);
});

Deno.test("scan lists once a device that ignores the unit id, and says so when nothing is there", async () => {
  using device = new ModbusSimulator(({ count }) => Array(count).fill(0));
  await using site = new Site();
  assert.equal((await site.cli("scan", device.url, "--timeout", "5s")).stdout.match(/- \{/g).length, 1);
  const { code, stderr } = await site.cli("scan", `127.0.0.1:${freePort()}`);
  assert.equal(code, 1);
  assert.match(stderr, /Connection refused/);
});
