import assert from "node:assert/strict";
import * as fc from "fast-check";
import { check } from "../../../tests/support/helpers.ts";
import { ModbusBench, ownAddresses } from "../../../tests/support/modbus_bench.ts";
import { bytesOf, sourcesOf } from "../../../tests/support/sources.ts";
import { Gate } from "../../control/gate.ts";
import { onRtu } from "../../sim/modbus_simulator.ts";
import { SolarmanStick } from "../../sim/solarman_stick.ts";
import { formatEndpoint } from "../../transport/endpoint.ts";
import { sleep } from "../../util/clock.ts";
import { relayAddress } from "../relay_address.ts";

const SERIAL = 2712345678;
const connect = `solarman://stick.lan?serial=${SERIAL}`;
const registers = { a: { address: 10 }, b: { address: 200 }, c: { address: 400 } };
const RIGHT = { a: 10, b: 200, c: 400 };

async function behindStick(habits, device = ownAddresses, sources = [{}]) {
  const bench = new ModbusBench();
  bench.stick = new SolarmanStick(SERIAL, onRtu((request) => device(request, bench)), bench.clock, {
    delay: 300,
    ...habits,
  });
  return await bench.start(bench.stick.connect, ...sources.map((source) => ({ connect, registers, ...source })));
}

const entry = (connect, rest) => ({ id: "d", type: "modbus", connect, registers, ...rest });
const parsed = (...entries) => sourcesOf(JSON.stringify(entries));

Deno.test("a stick's address is read, and each mistake in one is named", () => {
  assert.equal(formatEndpoint(parsed(entry(connect))[0].connect), `solarman://stick.lan:8899?serial=${SERIAL}`);
  assert.equal(
    formatEndpoint(parsed(entry("Solarman://[::1]:502/?Serial=4294967295"))[0].connect),
    "solarman://[::1]:502?serial=4294967295",
  );
  for (
    const [entries, message] of [
      [[entry("solarman://stick.lan")], /Add the stick's serial number.*skerry scan solarman:\/\/stick.lan/],
      [[entry("solarman://stick.lan?serial=4294967296")], /not a stick's serial number/],
      [[entry("solarman://stick.lan?serial=SA3ES233")], /not the inverter's/],
      [[entry("solarman://stick.lan?serial=")], /not a stick's serial number/],
      [[entry("solarman://stick.lan?sn=1")], /Only "\?serial="/],
      [[entry("solarman://stick.lan:0?serial=1")], /no port 0/],
      [[entry("solarman://?serial=1")], /not an address/],
      [[entry(connect, { baud: 9600 })], /for serial ports only/],
      [[entry(connect, { unit: 0 })], /broadcast/],
      [[entry(connect), entry("solarman://stick.lan:8899?serial=1", { id: "e" })], /"d" shares this stick/],
    ]
  ) assert.throws(() => parsed(...entries), message);
});

Deno.test("a relay behind another stick at the same host is another relay", () => {
  const addressAt = (connect) => relayAddress(parsed(entry(connect))[0], "d.a").address;
  assert.equal(addressAt(connect), `modbus solarman://stick.lan:8899?serial=${SERIAL} 1 holding 10 0`);
  assert.notEqual(addressAt("solarman://stick.lan?serial=1"), addressAt(connect));
});

Deno.test("a stick with every bad habit loses no poll, on one connection, at its own pace", async () => {
  const habits = { heartbeats: true, cloud: true, text: true, twoZeros: true, noDataFirst: true };
  for (const pieces of [undefined, 5]) {
    using bench = await behindStick({ ...habits, pieces });
    await bench.clock.advance(499_000);
    assert.deepEqual(bench.readings.map(({ values }) => values), Array(100).fill(RIGHT));
    const { requests, accepted } = bench.stick;
    assert.deepEqual([bench.failures, accepted, requests.length], [[], 1, 300]);
    assert.ok(requests.every(({ sequence, at }, i) => sequence && (!i || at - requests[i - 1].at >= 300 + 200)));
  }
});

Deno.test("one's own registers go through a stick in few long reads", async () => {
  using bench = await behindStick({}, ownAddresses, [{ registers: { a: { address: 10 }, b: { address: 70 } } }]);
  await bench.clock.advance(1000);
  assert.deepEqual([bench.readings[0].values, bench.stick.requests.length], [{ a: 10, b: 70 }, 1]);
});

Deno.test(`"no data" is waited out, splits no read and keeps the connection, while an exception splits it`, async () => {
  let answer = undefined;
  const device = (request) => request.count > 1 ? answer : ownAddresses(request);
  using bench = await behindStick({}, device, [{ registers: { a: { address: 10 }, b: { address: 12 } } }]);
  await bench.clock.advance(9900);
  assert.deepEqual([bench.failures, bench.stick.requests.length], [[], 1]);
  await bench.clock.advance(40_000);
  assert.match(bench.reasons().join(), /^The stick gets no answer from the inverter[^\d]*$/);
  assert.deepEqual([new Set(bench.stick.requests.map(({ modbus }) => modbus.toHex())).size, bench.stick.accepted], [
    1,
    1,
  ]);
  answer = { exception: 2 };
  await bench.clock.advance(30_000);
  assert.deepEqual(bench.readings.at(-1).values, { a: 10, b: 12 });
});

Deno.test("a stick that takes six seconds for each reply is never shown as stale", async () => {
  using bench = await behindStick({ delay: 6000 });
  await bench.clock.advance(19_000);
  for (let second = 0; second < 120; second++) {
    assert.equal(bench.device("d").status, "online");
    await bench.clock.advance(1000);
  }
  // Once it is quick again, so is Skerry to miss it.
  bench.stick.habits.delay = 300;
  await bench.clock.advance(90_000);
  bench.stick.habits.dark = true;
  await bench.clock.advance(16_000);
  assert.notEqual(bench.device("d").status, "online");
});

Deno.test("however late replies come, and under whichever sequence number, none lands on the wrong registers", async () => {
  const delays = fc.array(fc.constantFrom(0, 0, 0, 900, 1100, 2500, undefined), { minLength: 5, maxLength: 25 });
  await check(
    fc.asyncProperty(delays, fc.nat(30), fc.nat(6), async (delays, lagsFrom, lagsFor) => {
      let asked = 0;
      using bench = await behindStick({ delay: 50 }, async (request, { clock, stick }) => {
        const delay = asked < delays.length ? delays[asked] : 0;
        stick.habits.lagging = asked >= lagsFrom && asked < lagsFrom + lagsFor;
        asked++;
        await sleep(clock, delay ?? 0);
        return delay === undefined ? undefined : ownAddresses(request);
      }, [{ timeout: "1s", interval: "1s" }]);
      await bench.clock.advance(80_000);
      for (const { values } of bench.readings) assert.deepEqual(values, RIGHT);
      assert.equal(bench.device("d").status, "online");
    }),
    25,
  );
});

Deno.test("a stick that loses power for the night without closing its socket is back in the morning", async () => {
  using bench = await behindStick({});
  await bench.clock.advance(4000);
  bench.stick.habits.dark = true;
  await bench.clock.advance(600_000);
  assert.deepEqual([bench.device("d").status, bench.reasons()], ["offline", ["No answer within 10 s"]]);
  bench.stick.habits.dark = false;
  await bench.clock.advance(15_000);
  assert.equal(bench.device("d").status, "online");
});

Deno.test("units share a stick's connection, and a silent one never keeps another from being fresh for long", async () => {
  const units = [1, 2, 3].map((unit) => ({ id: `u${unit}`, unit, registers: { a: { address: unit } } }));
  using bench = await behindStick(
    { delay: 800 },
    (request) => request.unit === 2 ? undefined : ownAddresses(request),
    units,
  );
  await bench.clock.advance(200_000);
  assert.deepEqual([bench.seen("u1", "a"), bench.seen("u3", "a"), bench.stick.accepted], [[1], [3], 1]);
  assert.deepEqual(new Set(bench.failures.map(({ device }) => device)), new Set(["u2"]));
  assert.ok(bench.readings.filter(({ device }) => device === "u3").length >= 30);
});

Deno.test("with a wrong serial number the reason gives the right one and no address, and nothing is written", async () => {
  const source = { connect: "solarman://stick.lan?serial=7", registers: { a: { address: 1, writable: true } } };
  using bench = await behindStick({}, ownAddresses, [source]);
  const writing = bench.ports[0].write({ quantity: "a", value: 5, signal: new AbortController().signal });
  const refused = assert.rejects(writing, /Nothing was sent.*serial=2712345678/);
  await bench.clock.advance(12_000);
  await refused;
  assert.deepEqual(bench.reasons(), [
    "The stick that answers has another serial number. If it is the right stick, write serial=2712345678.",
  ]);
  assert.ok(bench.stick.requests.every(({ modbus }) => modbus[1] === 3));
});

Deno.test("a stick that speaks plain Modbus TCP, hangs up or says nothing is called so", async () => {
  for (
    const [answer, reason] of [
      [({ onData }) => onData(Uint8Array.of(0xa5, 0x17, 0, 0, 0, 3, 0, 0x81, 1)), /not Solarman's.*tcp:\/\//],
      [({ onClose }) => onClose(), /never answered.*plain Modbus TCP.*no local access/],
      [({ onData }) => onData(bytesOf("AT+YZCMPVER=1\r\n")), /never answered/],
      [() => {}, /never answered/],
    ]
  ) {
    using bench = new ModbusBench();
    const peer = (handlers) =>
      Promise.resolve({ write: () => bench.clock.after(5, () => answer(handlers)), close() {} });
    await bench.start(peer, { connect, registers });
    await bench.clock.advance(11_000);
    assert.match(bench.reasons().join(), reason);
  }
});

Deno.test("a command gets through a slow stick behind a poll, once, and a dark stick is sent none", async () => {
  const written = [];
  const device = (request) => {
    if (request.words) written.push(...request.words);
    return request.address === 10 ? [written.at(-1) ?? 0] : ownAddresses(request);
  };
  using bench = await behindStick({ delay: 5000 }, device, [{
    registers: { ...registers, a: { address: 10, writable: true } },
  }]);
  const gate = new Gate({ bus: bench.bus, clock: bench.clock, portOf: () => bench.ports[0], log: { add() {} } });
  gate.rules = { "d.a": {} };
  const set = async (value) => {
    const outcome = gate.write({ metric: "d.a", value, who: "owner" }).catch(({ status }) => status);
    await bench.clock.advance(90_000);
    return await outcome;
  };
  assert.equal(await set(7), 7);
  bench.stick.habits.dark = true;
  assert.equal(await set(8), 503);
  assert.deepEqual(written, [7]);
});
