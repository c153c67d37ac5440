import assert from "node:assert/strict";
import { freePort, pause, until } from "../../../tests/support/helpers.ts";
import { parseConfig } from "../../config/parse_config.ts";
import { ModbusSimulator } from "../../sim/modbus_simulator.ts";
import { systemNetwork } from "../../transport/connect.ts";
import { systemClock } from "../../util/clock.ts";
import { runModbus } from "./source.ts";

/** A device in which every register holds its own address, so that a value on the wrong channel shows. */
const addresses = ({ address, count }) => Array.from({ length: count }, (_, i) => address + i);
const FAR_APART = { a: { address: 10 }, b: { address: 200 }, c: { address: 400 } };
const RIGHT = { a: 10, b: 200, c: 400 };

/** Runs real sources over real sockets, and keeps all that they report. */
function poll(...sources) {
  const defaults = { id: "d", type: "modbus", interval: "100ms", timeout: "200ms", registers: FAR_APART };
  const config = parseConfig(
    "test",
    JSON.stringify({ sources: sources.map((source) => ({ ...defaults, ...source })) }),
    new Map(),
  );
  const [readings, failures] = [[], []];
  const sink = {
    describe() {},
    publish: (reading, warning) => readings.push({ ...reading, warning }),
    fail: (device, reason) => failures.push({ device, reason }),
  };
  const stop = new AbortController();
  const running = runModbus(config.sources, { sink, clock: systemClock, network: systemNetwork, signal: stop.signal });
  const more = (list, what, count) => {
    const wanted = list.length + count;
    return until(`${count} more ${what}`, () => list.length >= wanted && list.at(-1));
  };
  return {
    readings,
    failures,
    moreReadings: (count = 1) => more(readings, "readings", count),
    moreFailures: (count = 1) => more(failures, "failures", count),
    [Symbol.asyncDispose]: () => (stop.abort(), running),
  };
}

for (const framing of ["tcp", "rtu"]) {
  Deno.test(`${framing}: a device that is absent at start, then reboots twice, comes back unaided`, async () => {
    const port = freePort();
    await using source = poll({ connect: `${framing === "tcp" ? "tcp" : "rtu+tcp"}://127.0.0.1:${port}` });
    for (let boot = 0; boot < 3; boot++) {
      assert.match((await source.moreFailures(2)).reason, /^Connection refused[^\d]*$/);
      using _device = new ModbusSimulator(addresses, { framing, port });
      assert.deepEqual((await source.moreReadings(2)).values, RIGHT);
    }
  });

  Deno.test(`${framing}: a device that hangs up after each reply loses no poll`, async () => {
    using device = new ModbusSimulator(addresses, { framing, closeAfterReply: true });
    await using source = poll({ connect: device.url, timeout: "5s" });
    await source.moreReadings(10);
    assert.deepEqual(source.failures, []);
  });

  Deno.test(`${framing}: a socket that stays open and dead is replaced`, async () => {
    let dead = false;
    using device = new ModbusSimulator((request) => dead ? new Promise(() => {}) : addresses(request), { framing });
    await using source = poll({ connect: device.url });
    await source.moreReadings();
    dead = true;
    assert.equal((await source.moreFailures()).reason, "No answer within 200 ms");
    dead = false;
    assert.deepEqual((await source.moreReadings()).values, RIGHT);
    assert.ok(device.accepted > 1);
  });

  Deno.test(`${framing}: late replies never put a value on the wrong channel`, async () => {
    let count = 0;
    const delays = { 5: 150, 12: 250, 13: 120, 22: 330, 30: 110 };
    using device = new ModbusSimulator(async (request) => {
      await pause(delays[++count] ?? 0);
      return addresses(request);
    }, { framing });
    await using source = poll({ connect: device.url, timeout: "100ms" });
    await until("every delay has passed", () => count > 45);
    await source.moreReadings();
    assert.ok(source.failures.length >= 3);
    for (const { values } of source.readings) assert.deepEqual(values, RIGHT);
  });

  Deno.test(`${framing}: units share one connection, and dead ones take no turn from one that answers`, async () => {
    const asked = [];
    using device = new ModbusSimulator(
      (request) => (asked.push(request.unit), request.unit === 1 ? addresses(request) : undefined),
      { framing },
    );
    const unit = (unit) => ({
      id: `u${unit}`,
      unit,
      connect: device.url,
      timeout: "60s",
      registers: { a: { address: 10 } },
    });
    // With a minute's timeout, readings only keep coming if the silent units are cut short.
    await using source = poll(unit(1), unit(2), unit(3));
    await source.moreReadings(8);
    assert.deepEqual(new Set(source.failures.map(({ device }) => device)), new Set(["u2", "u3"]));
    assert.ok(asked.every((unit, i) => i < 3 || unit === 1 || asked[i - 1] === 1), asked.join());
    assert.equal(device.accepted, 1);
  });
}

Deno.test("a refused range is split once, and the register that the device lacks has no value", async () => {
  const asked = [];
  using device = new ModbusSimulator((request) => {
    asked.push(request);
    return addresses(request).some((at) => at === 13 || at === 21) ? { exception: 2 } : addresses(request);
  });
  const registers = Object.fromEntries([10, 11, 15, 16, 20, 21].map((address) => [`r${address}`, { address }]));
  await using source = poll({ connect: device.url, registers, timeout: "5s" });
  const { values, warning } = await source.moreReadings(3);
  assert.deepEqual(values, { r10: 10, r11: 11, r15: 15, r16: 16, r20: 20, r21: null });
  assert.equal(warning, "The device has no register for r21");
  assert.deepEqual([asked[0].count, asked.filter(({ address, count }) => address + count > 21 && count === 1).length], [
    12,
    1,
  ]);
});

Deno.test("what a gateway or a wrong peer says is put into words", async () => {
  for (
    const [answer, pattern] of [[{ exception: 10 }, /no such device at this unit id/], [
      { exception: 2 },
      /Every register is refused/,
    ], [[1, 2], /does not match/]]
  ) {
    using device = new ModbusSimulator(() => answer);
    await using source = poll({ connect: device.url, timeout: "5s" });
    assert.match((await source.moreFailures()).reason, pattern);
  }
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  await using source = poll({ connect: `tcp://127.0.0.1:${listener.addr.port}`, timeout: "5s" }, {
    id: "cable",
    connect: "/dev/ttyUSB-none",
  });
  using connection = await listener.accept();
  await connection.read(new Uint8Array(12));
  await connection.write(new TextEncoder().encode("HTTP/1.1 400 Bad Request\r\n\r\n"));
  await until(
    "both have failed",
    () =>
      [/not Modbus TCP/, /cable plugged in/].every((pattern) =>
        source.failures.some(({ reason }) => pattern.test(reason))
      ),
  );
});
