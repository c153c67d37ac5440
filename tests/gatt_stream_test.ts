import assert from "node:assert/strict";
import { GattBluez } from "./support/gatt_bluez.ts";
import { testWith, until } from "./support/helpers.ts";
import { Peripheral } from "./support/peripheral.ts";
import { Pool } from "../lib/sources/pool.ts";
import { openGatt } from "../lib/transport/gatt.ts";

const address = "AA:BB:CC:DD:EE:FF";
const realVariable = Deno.env.get;
const GATT = { service: "FFE0", notify: "FFE1", write: "FFE1" };

function test(name, body) {
  testWith({ tools: ["dbus"] }, name, async () => {
    const echo = new Peripheral({ address, gatt: GATT, device: (bytes) => bytes });
    await using bluez = await GattBluez.start(echo);
    // A real variable would reach the test files that run beside this one.
    Deno.env.get = (name) => bluez.env[name] ?? realVariable(name);
    const [heard, reasons] = [[], []];
    const handlers = { onData: (bytes) => heard.push(...bytes), onClose: (reason) => reasons.push(reason) };
    const open = ({ gatt = GATT, signal = new AbortController().signal, adapter, ...options } = {}) => {
      return openGatt({ kind: "ble", address, adapter }, gatt, handlers, signal, options);
    };
    await until("BlueZ is there", () => open({ adapter: "hci7" }).catch(({ message }) => /called hci7/.test(message)));
    await body({ echo, bluez, open, heard, reasons });
  });
}

test("a long write goes out in order and in pieces that fit, and a lost link is told once", async (bench) => {
  const { echo, open, heard, reasons } = bench;
  const stream = await open();
  const bytes = Uint8Array.from({ length: 45 }, (_, i) => i);
  stream.write(bytes);
  await until("it has come back", () => heard.length === 45);
  assert.deepEqual([heard, echo.written.map(({ length }) => length)], [[...bytes], [20, 20, 5]]);
  echo.leave();
  stream.write(bytes);
  await until("the loss is told", () => reasons.length);
  await stream.released();
  assert.deepEqual(reasons, ["The Bluetooth connection was lost"]);
});

test("a spoilt attempt is repeated at once, but not for ever", async ({ bluez, open }) => {
  bluez.connectFailures = Array(5).fill("le-connection-abort-by-local");
  await assert.rejects(open(), /does not take the connection/);
  assert.equal(bluez.connectFailures.length, 2);
  const stream = await open();
  stream.close();
  await stream.released();
});

test("a device that is absent, or of another type, is named so and left unconnected", async ({ echo, open }) => {
  await assert.rejects(open({ gatt: { notify: "ff01", write: "ff02" } }), /Are the type and address right/);
  assert.deepEqual([echo.connections, echo.isConnected, echo.written], [1, false, []]);
  echo.leave();
  await assert.rejects(open({ patience: 300 }), /not heard.*phone app closed/);
});

test("a stop calls off an attempt that hangs, and one that waits for its turn", async ({ echo, bluez, open }) => {
  const [sharing, first, second] = [new Pool(), new AbortController(), new AbortController()];
  bluez.connectFailures = ["hang"];
  const hanging = assert.rejects(open({ sharing, signal: first.signal }), /Stopped/);
  await until("it is connecting", () => bluez.mostConnecting);
  let isWaiting = false;
  const share = (key, ...rest) => (isWaiting ||= key.startsWith("connecting"), sharing.share(key, ...rest));
  const waiting = open({ sharing: { share }, signal: second.signal });
  await until("the second waits", () => isWaiting);
  second.abort();
  await assert.rejects(waiting, /Stopped/);
  first.abort();
  await hanging;
  const stream = await open({ sharing });
  stream.close();
  await stream.released();
  assert.deepEqual([echo.connections, echo.isConnected], [1, false]);
});
