import assert from "node:assert/strict";
import { FakeClock } from "../../../tests/support/fake_clock.ts";
import * as made from "../../../tests/support/inverters.ts";
import { battery, EG4, PACE, RENOGY } from "../../../tests/support/modbus_batteries.ts";
import { rover, tracer } from "../../../tests/support/modbus_devices.ts";
import { sourcesOf } from "../../../tests/support/sources.ts";
import { configLines } from "../../cli/scan_output.ts";
import { findAt } from "../scan_address.ts";
import { PROFILES } from "./profiles/mod.ts";
import { linesToTry, unitsToTry, usualUnits } from "./scan_plan.ts";

/** Scans a bus on a clock that the test moves. `units` has a device for each id that answers. */
async function scanBus(baud, units, flags, stop = new AbortController()) {
  const [clock, speeds, requests] = [new FakeClock(), new Set(), []];
  const network = (_, serial) =>
    made.rtuBus(clock, (unit) => (speeds.add(serial.baud), serial.baud === baud ? units[unit] : undefined), {
      requests,
      pause: units.pause,
    });
  let outcome;
  findAt("/dev/bus", { network, clock, signal: stop.signal, progress() {}, note() {} }, { modbus: flags })
    .then((result) => outcome = result, (error) => outcome = { error });
  while (!outcome) await clock.advance(1000), await new Promise((resolve) => setTimeout(resolve));
  const seen = outcome.found?.filter(({ isAlternative }) => !isAlternative).map(({ source }) =>
    `${source.profile} ${source.unit} ${source.baud}`
  );
  return { ...outcome, seen, requests, speeds: [...speeds] };
}

Deno.test("a scan finds a Renogy that answers only at 255, as an entry that the config takes", async () => {
  const { found } = await scanBus(9600, { 255: rover });
  const line = { connect: "/dev/bus", baud: 9600, parity: "none", stop_bits: 1 };
  assert.deepEqual(found[0], {
    title: "Unit 255 reads as renogy-rover: voltage 13.2, soc 80, temperature 25",
    source: { id: "renogy_255", type: "modbus", ...line, unit: 255, profile: "renogy-rover" },
  });
  assert.deepEqual(sourcesOf(`\n${found.flatMap(configLines).join("\n")}`).map(({ id }) => id), ["renogy_255"]);
});

Deno.test("a device that answers at 255 beside its own id is listed once, and hides no other", async () => {
  assert.deepEqual((await scanBus(9600, { 17: rover, 255: rover })).seen, ["renogy-rover 17 9600"]);
  assert.deepEqual((await scanBus(9600, { 3: tracer, 255: tracer })).seen, ["epever-tracer 3 9600"]);
  assert.deepEqual((await scanBus(9600, { 3: tracer, 255: rover })).seen, [
    "epever-tracer 3 9600",
    "renogy-rover 255 9600",
  ]);
});

Deno.test("a GX's battery stays one, though its registers fit a Renogy", async () => {
  const gx = (request) => request.address >= 256 && request.address < 400 ? rover(request) : { exception: 10 };
  assert.deepEqual((await scanBus(9600, { 225: gx })).seen, ["victron-battery 225 9600"]);

  // Not every GX says that it is a gateway.
  const within = (from, to, answer) => (request) =>
    request.address >= from && request.address < to ? answer(request) : { exception: 2 };
  const system = within(800, 900, ({ count }) => Array(count).fill(80).with(0, 520));
  const { seen } = await scanBus(9600, { 100: system, 225: within(256, 400, rover) });
  assert.deepEqual(seen, ["victron-system 100 9600", "victron-battery 225 9600"]);
});

Deno.test("a scan finds units at a profile's speed, at its usual id or another", async () => {
  assert.deepEqual((await scanBus(115_200, { 1: tracer, 2: tracer })).seen, [
    "epever-tracer 1 115200",
    "epever-tracer 2 115200",
  ]);
  assert.deepEqual((await scanBus(115_200, { 40: tracer })).seen, ["epever-tracer 40 115200"]);
});

Deno.test("a device that keeps silent at other makes' registers is found at its usual id", async () => {
  const quiet = (device) => (request) => Array.isArray(device(request)) ? device(request) : undefined;
  assert.deepEqual((await scanBus(9600, { 255: quiet(rover) })).seen, ["renogy-rover 255 9600"]);
  assert.deepEqual((await scanBus(115_200, { 1: quiet(tracer) })).seen, ["epever-tracer 1 115200"]);
});

Deno.test("flags hold a scan to what they name, and a stopped scan sends nothing", async () => {
  const { error, speeds } = await scanBus(115_200, { 1: tracer }, { baud: 9600, units: [1] });
  assert.match(error.message, /No unit answered. Check the address, --baud and --parity/);
  assert.deepEqual(speeds, [9600]);
  assert.equal((await scanBus(9600, { 255: rover }, { units: [1, 2] })).found, undefined);
  assert.deepEqual((await scanBus(9600, { 1: rover }, {}, { signal: AbortSignal.abort() })).speeds, []);
});

Deno.test("every profile's own units and line are among those that a scan tries", () => {
  for (const [name, profile] of Object.entries(PROFILES)) {
    const wanted = { baud: 9600, parity: "none", stopBits: 1, ...profile.serial };
    const line = linesToTry({}).find(({ serial }) => JSON.stringify(serial) === JSON.stringify(wanted));
    for (const unit of usualUnits(profile)) assert.ok(unitsToTry().includes(unit) && line.likely.includes(unit), name);
  }
});

Deno.test("a scan tells batteries apart by their cells, also one that keeps silent at registers that it lacks", async () => {
  const units = {
    1: battery(PACE),
    2: battery(EG4),
    3: battery(PACE),
    48: battery(RENOGY, null),
    247: battery(RENOGY),
  };
  assert.deepEqual((await scanBus(9600, units)).seen, [
    "pace-bms 1 9600",
    "eg4-ll 2 9600",
    "pace-bms 3 9600",
    "renogy-battery 48 9600",
    "renogy-battery 247 9600",
  ]);
  const { found } = await scanBus(9600, { 1: battery({ ...PACE, 1: 2400 }) }, { units: [1] });
  assert.ok(!found.some(({ source }) => source.profile === "pace-bms"));
});

Deno.test("a scan knows each inverter and meter as that alone, by reads below address 30000", async () => {
  for (
    const [profile, baud, unit, device, pause] of [
      ["deye-hybrid", 9600, 1, made.deye()],
      ["deye-hybrid-3p", 9600, 2, made.deye3p()],
      ["deye-hybrid-3p", 9600, 1, made.deye3p({ 0: 0x0600 })],
      ["luxpower", 19_200, 1, made.luxpower()],
      ["luxpower", 19_200, 1, made.luxpower({}, 7)],
      ["growatt-spf", 9600, 1, made.growatt(), 850],
      ["growatt-spf", 9600, 1, made.growatt({ 44: 0 })],
      ["srne-hybrid", 9600, 1, made.srne()],
      ["midnite-classic", 9600, 10, made.midnite()],
      ["eastron-sdm120", 2400, 1, made.sdm120()],
      ["eastron-sdm630", 9600, 1, made.sdm630()],
      ["peacefair-pzem-017", 9600, 2, made.pzem(2)],
    ]
  ) {
    const { found, requests } = await scanBus(baud, { [unit]: device, pause }, { units: [unit] });
    assert.deepEqual(found.map(({ source }) => `${source.profile} ${source.baud}`), [`${profile} ${baud}`]);
    assert.deepEqual(requests.filter(({ code, address, count }) => code > 4 || address + count > 30_000), []);
    if (pause) assert.ok(requests.filter(({ isEarly }) => isEarly).length < 10);
  }
});

Deno.test("zeros, or a type code with no battery behind it, pass for no device", async () => {
  for (const holding of [{}, { 0: 3 }, { 0: 5 }, { 11: 4 }]) {
    const { found } = await scanBus(9600, { 1: made.device({ holding, input: {} }) }, { units: [1] });
    assert.deepEqual(found.map(({ source }) => source.profile), [undefined]);
  }
});

Deno.test("SunSpec is looked for only when it is asked for", async () => {
  const words = [0x5375, 0x6e53, 64118, 26, 5, ...Array(25).fill(1), 0xffff, 0];
  const mate = { 1: made.device({ holding: Object.fromEntries(words.map((word, i) => [40_000 + i, word])) }) };
  assert.deepEqual((await scanBus(9600, mate, { units: [1] })).seen, ["undefined 1 9600"]);
  assert.deepEqual((await scanBus(9600, mate, { profile: "sunspec-outback" })).seen, ["sunspec-outback 1 9600"]);
});
