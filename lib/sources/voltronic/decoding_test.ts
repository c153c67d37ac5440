import assert from "node:assert/strict";
import * as fc from "fast-check";
import { check, testWith } from "../../../tests/support/helpers.ts";
import { bytesOf, chunkSizes, cut, decoded, joined, jsonSample } from "../../../tests/support/sources.ts";
import { VoltronicSimulator } from "../../sim/voltronic_simulator.ts";
import { readVoltronic } from "./capture.ts";
import { frameOf, readFrame } from "./frames.ts";
import { QUANTITIES } from "./quantities.ts";

const STATUS = "(000.0 00.0 230.0 50.0 0460 0400 008 400 52.00 000 080 0041 02.0 150.0 00.00 00002 00010110";
const UNIT = "B 00 000.0 00.00 230.0 50.00 0460 0400 008 52.0 003 080 150.0 006 00920 00800 008 10100110";

const hexLines = (...texts) => texts.map((text) => frameOf(text).toHex()).join("\n");
const read = (file) => decoded(readVoltronic, [typeof file === "string" ? bytesOf(file) : file]);
const merged = (findings) => Object.assign({}, ...findings.map(({ values }) => values));
const valuesOf = async (...texts) => merged(await read(hexLines(...texts)));

testWith({ sample: "inverters/vectors.json" }, "real recordings decode as their origins say", async () => {
  const vectors = jsonSample("inverters/vectors.json").filter(({ format }) => format === "voltronic");
  assert.equal(vectors.length, 20);
  for (const { frames, expected, derived, absent = [], note } of vectors) {
    const findings = await read(frames.join("\n"));
    const values = merged(findings);
    for (const [name, value] of Object.entries({ ...expected, ...derived })) assert.equal(values[name], value, note);
    assert.deepEqual(Object.keys(values).filter((name) => absent.includes(name) || !QUANTITIES.includes(name)), []);
    assert.ok(findings.every(({ device = "inverter" }) => device === "inverter"));
    assert.equal(findings.some(({ problem }) => /damaged/.test(problem)), /CRC fails|fails its CRC/.test(note), note);
  }
});

Deno.test("a CRC byte that would end or begin a frame is raised, and a raised zero is taken too", () => {
  const crc = (text) => frameOf(text).slice(-3).toHex();
  assert.deepEqual(
    ["QPI", "QPIGS", "QPGS1", "(ACK", "POP02"].map(crc),
    "beac0d b7a90d 2ffb0d 39200d e20b0d".split(" "),
  );
  const text = Array.from({ length: 999 }, (_, n) => `(${n}`).find((text) => frameOf(text).at(-2) === 0);
  const kinds = [0, 1, 2].map((low) => readFrame(frameOf(text).with(-2, low)).kind);
  assert.deepEqual(kinds, ["reply", "reply", "damaged"]);
});

Deno.test("the forms with 17, 21 and 24 fields give the same, but for the solar power", async () => {
  const all = await Promise.all(
    ["", " 00 00 00310 010", " 00 00 00310 010 0 00 0000"].map((rest) => valuesOf("QPIGS", STATUS + rest)),
  );
  assert.deepEqual(all.map(({ array_power }) => array_power), [300, 310, 310]);
  for (const { power, ac_out_power, array_current } of all) {
    assert.deepEqual([power, ac_out_power, array_current], [-104, 400, 2]);
  }
  const old = await valuesOf("QPIGS", STATUS.replace("02.0 150.0 00.00", "0006 150.0 52.10"));
  assert.deepEqual([old.array_power, old.array_current], [312.6, undefined]);
});

Deno.test("with one of two strings lost, a round has no solar total", async () => {
  const round = hexLines("QPIGS", STATUS, "QPIGS2", "(01.0 201.7 00205 ");
  const readings = (await read(`${round}\n${round.replace("2830312e30", "2830322e30")}`)).filter(({ values }) =>
    values
  );
  assert.deepEqual(readings.map(({ values }) => [values.array_1_power, values.array_power]), [
    [300, 505],
    [300, undefined],
  ]);
});

Deno.test("some flags are faults only beside the fault flag, and standing ones are no trouble", async () => {
  const troubleOf = async (...set) => {
    const values = await valuesOf("QPIWS", `(${Array.from({ length: 36 }, (_, n) => +set.includes(n)).join("")}`);
    return [values.alarm, values.alarm_reason, values.remarks];
  };
  assert.deepEqual(await troubleOf(0, 5, 13, 35), ["ok", "none", "pv_loss, line_fail, flag 13, equalizing"]);
  assert.deepEqual(await troubleOf(5, 16), ["warning", "overload", "line_fail"]);
  assert.deepEqual(await troubleOf(1, 12, 16), ["alarm", "inverter_fault, overload", "none"]);
});

Deno.test("a set's units are devices, and one that does not exist is none, unless it works alone", async () => {
  const unit = (exists, serial, mode) => `(${exists} ${serial} ${UNIT} ${mode} 1 060 120 30 04 000`;
  const findings = await read(hexLines(
    ...["QID", "(22222222", "QPIGS", STATUS, "QPGS0", unit(1, 11111111, 1), "QPGS1", unit(1, 22222222, 1)],
    ...["QPGS2", unit(0, 33333333, 1)],
  ));
  assert.deepEqual(findings.map(({ device, values }) => [device, values.current, values.array_power]), [
    ["inverter", -2, 300],
    ["inverter_2", 3, 208],
  ]);
  assert.equal((await valuesOf("QPGS0", unit(0, 33333333, 0))).current, 3);
});

Deno.test("another protocol is named and not decoded, and a late reply is not taken for the next", async () => {
  assert.deepEqual(await read(hexLines("QPI", "(PI16", "QPIGS", STATUS)), [
    { problem: "It speaks PI16, and Skerry reads only PI30." },
  ]);
  assert.match((await read(hexLines("QPI", "(PI30")))[0].problem, /sound, but none/);
  assert.match((await read(hexLines("^P005PI", "^D00518")))[0].problem, /PI17 or PI18/);
  const [late, { values }] = await read(hexLines("QPIGS", "QMOD", STATUS, "(B"));
  assert.match(late.problem, /does not fit QMOD/);
  assert.deepEqual(values, { state: "inverting" });
});

Deno.test("a conversation reads the same however it was saved", async () => {
  const texts = ["QPIGS", STATUS, "QMOD", "(L"];
  const frames = texts.map(frameOf);
  const escaped = (frame) =>
    [...frame.slice(0, -1)].map((byte) =>
      byte < 32 || byte > 126 || byte === 92 ? `\\x${Uint8Array.of(byte).toHex()}` : String.fromCharCode(byte)
    ).join("") + "\\r";
  const wanted = await valuesOf(...texts);
  assert.equal(wanted.state, "passthrough");
  for (
    const file of [
      `\ufeff# the shed\r\n${hexLines(...texts).toUpperCase().replace(/\w\w/g, "$& ").replaceAll("\n", "\r\n\r\n")}`,
      joined(...frames).toHex().replace(/.{32}/g, "$&\n"),
      joined(...frames).slice(0, -1),
      joined(frames[1], frames[3]),
      joined(...frames.flatMap((frame) => [frame, [10]])),
      texts.join("\r\n"),
      frames.map((frame) => `DEBUG response was: b'${escaped(frame)}'`).join("\n"),
      frames.map((frame, i) => `[D][uart_debug:158]: ${i % 2 ? "<<<" : ">>>"} "${escaped(frame)}"`).join("\n"),
      frames.map((frame) => `[D][uart_debug:114]: <<< ${frame.toHex().replace(/..(?!$)/g, "$&:")}`).join("\n"),
    ]
  ) assert.deepEqual(merged(await read(file)), wanted, String(file));
  assert.match((await read(texts.join("\n"))).at(-1).note, /without their CRC/);
});

const plants = fc.record({
  batteryVolts: fc.integer({ min: 2200, max: 5800 }).map((hundredths) => hundredths / 100),
  batteryWatts: fc.integer({ min: -5000, max: 5000 }),
  soc: fc.integer({ min: 0, max: 100 }),
  solarWatts: fc.oneof(fc.nat(4000), fc.tuple(fc.nat(4000), fc.nat(4000))),
  loadWatts: fc.nat(8000),
});

function roundOf(plant) {
  const inverter = new VoltronicSimulator(() => plant);
  return ["QPIGS", "QPIGS2", "QMOD", "QPIWS", "QPIRI"].map(frameOf).flatMap((ask) => [ask, inverter.answer(ask)]);
}

Deno.test("any plant's figures come back, wherever the bytes are cut", () =>
  check(
    fc.asyncProperty(plants, chunkSizes, async (plant, sizes) => {
      const values = merged(await decoded(readVoltronic, cut(joined(...roundOf(plant)), sizes)));
      const solar = [plant.solarWatts].flat().reduce((sum, watts) => sum + watts);
      assert.deepEqual([values.voltage, values.soc], [plant.batteryVolts, plant.soc]);
      assert.deepEqual([values.array_power, values.ac_out_power], [solar, plant.loadWatts]);
      assert.ok(Math.abs(values.power - plant.batteryWatts) <= plant.batteryVolts / 2 + 0.1);
    }),
    100,
  ));

Deno.test("a damaged byte costs at most its own reply, and never gives a wrong value", () =>
  check(
    fc.asyncProperty(plants, fc.nat(), fc.integer({ min: 1, max: 255 }), async (plant, place, flip) => {
      const frames = roundOf(plant);
      const whole = merged(await read(joined(...frames)));
      const at = place % (frames[1].length - 1);
      const values = merged(await read(joined(...frames.with(1, frames[1].with(at, frames[1][at] ^ flip)))));
      for (const [name, value] of Object.entries(values)) assert.equal(value, whole[name], name);
      assert.deepEqual([values.state, values.output_priority], ["inverting", "battery_first"]);
    }),
  ));

Deno.test("no reply with a sound CRC gives a value that cannot be published", () =>
  check(fc.asyncProperty(
    fc.nat(),
    fc.array(fc.tuple(fc.nat(30), fc.constantFrom("", "-", "---.-", "1e9", "9999999999", "0x10", "1", "A", "-1.5"))),
    async (pick, changes) => {
      const [question, reply] = [
        ["QPIGS", `${STATUS} 00 00 00310 010`],
        ["QPGS0", `(1 11111111 ${UNIT} 1 1 060 120 30 04 000 200.0 01`],
        ["QPIRI", "(230.0 21.7 230.0 50.0 21.7 5000 5000 48.0 46.0 42.0 56.4 54.0 2 30 060 0 2 1 9 01 0 0 54.0 0 1"],
      ][pick % 3];
      const fields = Object.assign(reply.slice(1).split(" "), Object.fromEntries(changes.slice(0, 3)));
      for (const value of Object.values(await valuesOf(question, `(${fields.join(" ")}`))) {
        assert.ok(value === null || typeof value === "string" || Number.isFinite(value));
      }
    },
  )));
