import assert from "node:assert/strict";
import { SolarmanServer } from "../lib/sim/solarman_server.ts";
import { SolarmanStick } from "../lib/sim/solarman_stick.ts";
import { systemClock } from "../lib/util/clock.ts";
import { freePort, spawn, testWith, until } from "./support/helpers.ts";
import { Site } from "./support/site.ts";

testWith({ tools: ["pymodbus"] }, "pymodbus behind an ill-behaved stick is checked, read and written", async () => {
  const port = freePort();
  await using _inverter = spawn(
    "/usr/bin/python3",
    `${import.meta.dirname}/support/pymodbus_server.py`,
    "rtu-tcp",
    `${port}`,
  );
  using line = await until("pymodbus listens", () => Deno.connect({ hostname: "127.0.0.1", port }).catch(() => {}));
  const inverter = async (request) => {
    const reply = new Uint8Array(260);
    await line.write(request);
    return reply.subarray(0, await line.read(reply));
  };
  const habits = { heartbeats: true, cloud: true, text: true, twoZeros: true, pieces: 11 };
  const stick = new SolarmanStick(2712345678, inverter, systemClock, habits);
  using server = new SolarmanServer(stick);
  const registers = {
    power: { address: 10, type: "i32", divisor: 10, writable: true },
    voltage: { address: 12, type: "f32", word_order: "low_first" },
    // Beyond a hole, at which the device gives an exception.
    current: { address: 20, type: "i16" },
  };
  await using site = await Site.start({
    sources: [
      { id: "wind", type: "modbus", connect: server.url, profile: "tristar-mppt-600v" },
      { id: "meter", type: "modbus", connect: server.url, unit: 3, registers },
    ],
  });
  assert.equal((await site.cli("check")).code, 0);
  await site.untilValue("wind.voltage", 52.5);
  await site.untilValue("meter.current", -123);
  assert.equal((await site.put("meter.power", -12.3)).body.value, -12.3);
  assert.equal((await site.put("meter.voltage", 12)).status, 403);
  assert.deepEqual([stick.requests.filter(({ modbus }) => modbus[1] > 4).length, stick.accepted], [1, 1]);
});
