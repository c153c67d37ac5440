import assert from "node:assert/strict";
import { createSocket } from "node:dgram";
import { FakeClock } from "../../../tests/support/fake_clock.ts";
import { pause } from "../../../tests/support/helpers.ts";
import { rover } from "../../../tests/support/modbus_devices.ts";
import { bytesOf, sourcesOf } from "../../../tests/support/sources.ts";
import { configLines } from "../../cli/scan_output.ts";
import { onRtu } from "../../sim/modbus_simulator.ts";
import { SolarmanStick } from "../../sim/solarman_stick.ts";
import { systemNetwork } from "../../transport/connect.ts";
import { findAt } from "../scan_address.ts";
import { toTcpFrame, withCrc } from "./framing.ts";

const SERIAL = 2712345678;
const answering = (answer) => ({ onData }) =>
  Promise.resolve({ close() {}, write: async (bytes) => onData(await answer(bytes) ?? new Uint8Array()) });
const stickWith = (habits, device = rover) => (clock) =>
  new SolarmanStick(SERIAL, onRtu(device), clock, { delay: 300, ...habits }).connect;

/** Scans on a clock that the test moves. */
async function scan(address, peerOn, { udp = answering(() => {}), flags } = {}) {
  const [clock, notes] = [new FakeClock(), []];
  const peer = peerOn(clock);
  const network = ({ scheme, host, port }) => {
    assert.deepEqual([host, port], ["stick.lan", scheme === "udp-to" ? 48899 : 8899]);
    return scheme === "udp-to" ? udp : peer;
  };
  const context = {
    network,
    clock,
    signal: new AbortController().signal,
    progress() {},
    note: (text) => notes.push(text),
  };
  let outcome;
  findAt(address, context, { modbus: flags }).then((result) => outcome = result, (error) => outcome = { error });
  while (!outcome) await clock.advance(20_000), await pause(0);
  const sources = outcome.found && sourcesOf(`\n${outcome.found.flatMap(configLines).join("\n")}`);
  return { ...outcome, entry: outcome.found?.[0].source, sources, notes };
}

Deno.test("a scan learns the serial number, given none or a wrong one, and gives an entry that the config takes", async () => {
  for (
    const [query, notes] of [["", []], [`?serial=${SERIAL}`, []], ["?serial=5", [
      `The stick's serial number is ${SERIAL}, not 5.`,
    ]]]
  ) {
    const result = await scan(`solarman://stick.lan${query}`, stickWith({ heartbeats: true, cloud: true, pieces: 9 }));
    const connect = `solarman://stick.lan:8899?serial=${SERIAL}`;
    assert.deepEqual(result.entry, { id: "renogy_1", type: "modbus", connect, unit: 1, profile: "renogy-rover" });
    assert.deepEqual([result.sources.length, result.notes], [1, notes]);
  }
});

Deno.test("an inverter behind a stick is found without asking for other makes", async () => {
  const asked = [];
  const words = { 0: 3, 183: 5258, 184: 96 };
  const deye = ({ table, address, count }) => {
    asked.push(address);
    return Array.from({ length: count }, (_, i) => table === "holding" && words[address + i] || 0);
  };
  assert.equal((await scan("solarman://stick.lan", stickWith({}, deye))).entry.profile, "deye-hybrid");
  // An EPEver's and a GX's registers lie higher.
  assert.ok(Math.max(...asked) < 800, asked.join());
});

Deno.test("a scan finds a slow stick's second unit, and all the units that it is told to try", async () => {
  const device = (request) => request.unit === 1 ? undefined : rover(request);
  assert.equal((await scan("solarman://stick.lan", stickWith({ delay: 6000 }, device))).entry.unit, 2);
  const { sources } = await scan("solarman://stick.lan", stickWith({}, device), { flags: { units: [1, 7, 8] } });
  assert.deepEqual(sources.map(({ unit }) => unit), [7, 8]);
});

Deno.test("a stick that keeps silent at a wrong number is asked for it by UDP", async () => {
  const udp = answering((bytes) =>
    new TextDecoder().decode(bytes) === "WIFIKIT-214028-READ" ? bytesOf(`10.0.0.9,ACCF23000001,${SERIAL}`) : undefined
  );
  const { entry } = await scan("solarman://stick.lan", stickWith({ deafToStrangers: true }), { udp });
  assert.match(entry.connect, /serial=2712345678$/);
});

Deno.test("a datagram goes to the one host that is named, and its answer comes back", async () => {
  const server = createSocket("udp4");
  server.on("message", (bytes, from) => server.send(`heard ${bytes}`, from.port, from.address));
  await new Promise((resolve) => server.bind(0, "127.0.0.1", resolve));
  const heard = Promise.withResolvers();
  const endpoint = { kind: "network", scheme: "udp-to", host: "127.0.0.1", port: server.address().port };
  const stream = await systemNetwork(endpoint)({
    onData: (bytes) => heard.resolve(String(bytes)),
    onClose: heard.reject,
  });
  stream.write(bytesOf("you"));
  assert.equal(await heard.promise, "heard you");
  stream.close();
  await new Promise((resolve) => server.close(resolve));
});

Deno.test("a stick that speaks plain Modbus gets an entry for that, at a stick's pace", async () => {
  const tcp = async (bytes) =>
    bytes.length === 12
      ? toTcpFrame(bytes[0] << 8 | bytes[1], await onRtu(rover)(withCrc(bytes.subarray(6))))
      : undefined;
  for (const [scheme, answer] of [["tcp", tcp], ["rtu+tcp", onRtu(rover)]]) {
    const { entry, notes } = await scan("solarman://stick.lan", () => answering(answer));
    assert.deepEqual([entry.connect, entry.interval, entry.timeout], [`${scheme}://stick.lan:8899`, "5s", "10s"]);
    assert.match(notes[0], /speaks plain Modbus/);
  }
});

Deno.test("a scan tells a stick that gives no access from one whose inverter is off", async () => {
  for (const answer of [() => {}, (echo) => echo]) {
    assert.match((await scan("solarman://stick.lan", () => answering(answer))).error.message, /no local access/);
  }
  const { error } = await scan("solarman://stick.lan", stickWith({}, () => {}));
  assert.match(error.message, /stick answers at .*serial=2712345678, but nothing behind it does/);
});
