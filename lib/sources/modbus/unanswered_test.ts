import assert from "node:assert/strict";
import { FakeClock } from "../../../tests/support/fake_clock.ts";
import { ownAddresses } from "../../../tests/support/modbus_bench.ts";
import { onRtu } from "../../sim/modbus_simulator.ts";
import { Connection } from "./connection.ts";
import { NoAnswer } from "./errors.ts";

const input = (address, count) => ({ table: "input", address, count });

/** A unit on RTU. `answer` gets each request and its sound reply, and gives the bytes that are sent. */
function bus(answer, device = ownAddresses) {
  const [clock, asked] = [new FakeClock(), []];
  const connect = ({ onData }) =>
    Promise.resolve({
      close() {},
      async write(frame) {
        const request = { address: frame[2] << 8 | frame[3], count: frame[5], frame, at: clock.monotonic() };
        asked.push(request);
        const bytes = answer(request, await onRtu(device)(frame));
        if (bytes) onData(bytes);
      },
    });
  const connection = new Connection({ connect, framing: "rtu", byteTime: 1 }, clock, new AbortController().signal);
  async function read(range, pause) {
    const outcome = connection.read(1, range, 500, undefined, pause).catch((error) => error);
    await clock.advance(3000);
    return await outcome;
  }
  return { read, asked, log: () => asked.map(({ address, count }) => `${address}+${count}`) };
}

const losing = (lost) => ({ address }, reply) => address === lost ? undefined : reply;

Deno.test("a meter's floats are probed by even counts, and with the pause that it needs", async () => {
  const { read, asked, log } = bus(losing(70));
  await read(input(70, 2));
  assert.deepEqual(await read(input(0, 2), 850), [0, 1]);
  assert.deepEqual(log(), ["70+2", "0+4", "0+2"]);
  assert.ok(asked[2].at - asked[1].at >= 850);
});

Deno.test("a device is probed with a read that it has answered before, and one with one range never is", async () => {
  const { read, log } = bus(losing(70));
  for (const range of [input(0, 8), input(70, 2), input(70, 2)]) await read(range);
  assert.deepEqual(await read(input(20, 2)), [20, 21]);
  assert.deepEqual(log(), ["0+8", "70+2", "70+2", "0+8", "20+2"]);
});

Deno.test("an exception or garbage in answer to a probe settles what was outstanding", async () => {
  const isProbe = ({ count }) => count !== 8;
  for (
    const [mangle, device] of [
      [undefined, (request) => isProbe(request) ? { exception: 2 } : ownAddresses(request)],
      [undefined, (request) => ownAddresses(isProbe(request) ? { address: 0, count: 5 } : request)],
      [undefined, (request) => ownAddresses({ ...request, count: 8 })],
      [(reply) => reply.with(-1, ~reply.at(-1))],
      [(reply, frame) => Uint8Array.of(...frame, ...reply.subarray(0, 4))],
    ]
  ) {
    const { read, log } = bus(
      (request, reply) => mangle && isProbe(request) ? mangle(reply, request.frame) : losing(70)(request, reply),
      device,
    );
    await read(input(70, 8));
    assert.deepEqual(await read(input(0, 8)), [0, 1, 2, 3, 4, 5, 6, 7]);
    assert.deepEqual(log(), ["70+8", "0+2", "0+8"]);
  }
});

Deno.test("silence or an echo settles nothing, and the next probe is another", async () => {
  for (const echoes of [false, true]) {
    const { read, log } = bus(({ address, count, frame }, reply) =>
      address === 70 || count === 2 ? (echoes ? frame : undefined) : reply
    );
    await read(input(70, 8));
    assert.ok(await read(input(0, 8)) instanceof NoAnswer);
    assert.equal((await read(input(0, 8))).length, 8);
    assert.deepEqual(log(), ["70+8", "0+2", "0+4", "0+8"]);
  }
});
