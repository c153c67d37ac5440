import assert from "node:assert/strict";
import { FakeClock } from "../../tests/support/fake_clock.ts";
import { bytesOf, sourcesOf } from "../../tests/support/sources.ts";
import { DataBus } from "../bus/data_bus.ts";
import { TransportError } from "../transport/byte_stream.ts";
import { formatEndpoint, parseStreamEndpoint } from "../transport/endpoint.ts";
import { DeviceFeed } from "./device_feed.ts";
import { SourceSink } from "./source_sink.ts";
import { runStream } from "./stream_source.ts";

/** A source on Bluetooth, whose device says `reply` a second after each connection. */
function rig({ visit, ...protocol } = {}) {
  const clock = new FakeClock();
  const [bus, stop] = [new DataBus("test", clock, () => {}), new AbortController()];
  const state = { reply: "whole", isAway: false, isConnected: false, tries: [], recorded: [] };
  const began = clock.monotonic();
  const network = () => (handlers) => {
    state.tries.push((clock.monotonic() - began) / 1000);
    if (state.isAway) return Promise.reject(new TransportError("It is not heard"));
    state.isConnected = true;
    let cancel = clock.after(1000, function say() {
      cancel = clock.after(1000, say);
      handlers.onData(bytesOf(state.reply));
    });
    return Promise.resolve({ write() {}, close: () => (cancel(), state.isConnected = false) });
  };
  const sink = new SourceSink("pack", new Map(), bus, clock, () => {}, visit);
  const rawLog = { add: (piece) => state.recorded.push(piece) };
  const context = { sink, clock, network, rawLog, signal: stop.signal };
  const feed = new DeviceFeed({ id: "pack" }, context);
  runStream({ id: "pack", connect: { kind: "ble", address: "AA:BB:CC:DD:EE:FF" }, visit }, {
    name: "toy frames",
    patience: 5000,
    silenceAdvice: "Is it awake?",
    down: (reason) => feed.down(reason),
    begin: (wire) => (bytes) => {
      const text = new TextDecoder().decode(bytes);
      if (text !== "whole" && text !== "part") return;
      wire.heard();
      if (text === "part") return;
      wire.record("masked");
      feed.publish({ kind: "battery", values: { voltage: 13.2 } });
      wire.finished();
    },
    ...protocol,
  }, context);
  /** Resolves to each status that the device has had meanwhile. */
  async function run(seconds) {
    const seen = new Set();
    for (let i = 0; i < seconds; i++) {
      await clock.advance(1000);
      const { status, reason } = bus.state().devices.pack;
      seen.add(reason ? `${status}: ${reason}` : status);
    }
    return [...seen];
  }
  return Object.assign(state, { run, [Symbol.dispose]: () => stop.abort() });
}

Deno.test("a visiting source lets go after each reading, and stays online through one missed visit", async () => {
  using pack = rig({ visit: 60_000 });
  await pack.run(2);
  assert.deepEqual([await pack.run(148), pack.tries, pack.isConnected], [["online"], [0, 60, 120], false]);
  pack.isAway = true;
  assert.deepEqual(await pack.run(70), ["online"]);
  assert.deepEqual(await pack.run(60), ["online", "offline: It is not heard"]);
  pack.isAway = false;
  assert.equal((await pack.run(32)).at(-1), "online");
});

Deno.test("a visit that brings no whole reading still ends", async () => {
  using pack = rig({ visit: 60_000 });
  pack.reply = "part";
  assert.match((await pack.run(18)).at(-1), /gives no whole reading/);
});

Deno.test("without visits the connection is held, and an absent device is tried ever more slowly", async () => {
  using held = rig();
  await held.run(60);
  assert.deepEqual([held.tries, held.isConnected], [[0], true]);
  using absent = rig();
  [absent.reply, absent.isAway] = ["", true];
  await absent.run(100);
  assert.deepEqual(absent.tries.slice(1).map((time, i, all) => time - all[i - 1]).slice(1), [2, 4, 8, 16, 30, 30]);
});

Deno.test("a protocol that records itself keeps no raw byte, and may explain a silence", async () => {
  using pack = rig({ recordsItself: true, explainSilence: () => "It has a password" });
  await pack.run(2);
  pack.reply = "password 1234";
  assert.ok((await pack.run(10)).includes("offline: It has a password"));
  assert.deepEqual(new Set(pack.recorded), new Set(["masked"]));
});

Deno.test("ble:// and can:// are read as people write them, and refused with the cause", () => {
  const read = (text) => formatEndpoint(parseStreamEndpoint(text, { ble: true, can: true }));
  assert.deepEqual(
    ["BLE://aa-bb-cc-dd-ee-ff/", "ble://AABBCCDDEEFF?adapter=HCI1", "can://vcan0"].map(read),
    ["ble://AA:BB:CC:DD:EE:FF", "ble://AA:BB:CC:DD:EE:FF?adapter=hci1", "can://vcan0"],
  );
  assert.throws(() => read("AA:BB:CC:DD:EE:FF"), /Write "ble:\/\/AA:BB:CC:DD:EE:FF"/);
  assert.throws(() => read("can0"), /Write "can:\/\/can0"/);
  assert.throws(() => read("ble://AA:BB"), /not a Bluetooth address/);
  assert.throws(() => read("ble://AABBCCDDEEFF?adapter=usb"), /not an adapter/);
  for (const name of ["", "-l", "any", "can0,0:0"]) assert.throws(() => read(`can://${name}`), /not a CAN interface/);

  const rover = (id, keys) => `{ id: ${id}, type: modbus, profile: renogy-rover, ${keys} }`;
  const module = `connect: "ble://AA:BB:CC:DD:EE:FF"`;
  for (
    const [sources, complaint] of [
      [`{ id: a, type: vedirect, ${module} }`, /cannot be read by Bluetooth/],
      [`{ id: a, type: nmea0183, connect: "can://can0" }`, /cannot be read from a CAN bus/],
      [`{ id: a, type: nmea2000, connect: "can://can0", baud: 250000 }`, /gets its bit rate from/],
      [rover("a", `connect: "tcp://gx", visit: 1m`), /for ble:\/\/ only/],
      [rover("a", `${module}, visit: 1m, interval: 5s`), /each visit is one poll/],
      [`${rover("a", module)}, ${rover("b", `${module}, unit: 2, visit: 1m`)}`, /"a" shares this Bluetooth connection/],
    ]
  ) assert.throws(() => sourcesOf(`[${sources}]`), complaint);
});
