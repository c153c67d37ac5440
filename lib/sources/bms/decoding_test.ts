import assert from "node:assert/strict";
import * as fc from "fast-check";
import { check, run, tempFolder, testWith } from "../../../tests/support/helpers.ts";
import * as packs from "../../../tests/support/packs.ts";
import { bytesOf, chunkSizes, cut, decoded, joined, jsonSample } from "../../../tests/support/sources.ts";
import { jbdReply, words } from "../../sim/packs/jbd_pack.ts";
import { CAPTURE_READERS } from "../captures.ts";
import { read } from "../jbd_bms/frames.ts";
import { JK } from "../jk_bms/protocol.ts";
import { withCrc } from "../modbus/framing.ts";
import { request } from "../pylontech/frames.ts";
import { conditionsIn, statusValues } from "./conditions.ts";

const { packOf } = packs;
const sample = "batteries/vectors.json";
const find = (type, ...frames) => decoded(CAPTURE_READERS[type], [joined(...frames)]);
const merged = (findings) => Object.assign({}, ...findings.map(({ values }) => values));
const values = async (...args) => merged(await find(...args));
const has = (actual, expected) => assert.partialDeepStrictEqual(actual, expected);

const jbdRound = (pack) =>
  [pack.voltage ? packOf(1, { cells: [pack.voltage] }) : pack, pack].map((one, i) =>
    packs.jbd(one).answer(read(3 + i))
  );
const rackOf = (make) => (pack) => [
  packs.rackReply(2, [0, 2, ...packs.rackRecord(pack, make)], { version: make === "Pace" ? 0x25 : 0x20 }),
];
const dalyRound = (pack, firstFrame?) =>
  [0x90, 0x93, 0x94, 0x95, 0x96, 0x97, 0x98].map(packs.dalyA5Replies(pack, firstFrame));
const FORMS = [
  ["jk-bms", (pack) => [packs.jkCellInfo(pack, 24)]],
  ["jk-bms", (pack) => [packs.jkDeviceInfo(), packs.jkCellInfo(pack, 32)]],
  ["jk-bms", (pack) => [packs.jkTagged(pack)]],
  ["jbd-bms", jbdRound],
  ["daly-bms", dalyRound],
  ["daly-bms", (pack) => dalyRound(pack, 0)],
  ["daly-bms", (pack) => [packs.dalyBlock(pack, 0xd2, 0, 62)]],
  ["daly-bms", (pack) => [packs.dalyBlock(pack, 0x81, 0, 64), packs.dalyBlock(pack, 0x81, 0x41, 62)]],
  ["litime-bms", (pack) => [packs.liTimeReply(pack)]],
  ...["Pylontech", "Pace", "Seplos"].map((make) => ["pylontech", rackOf(make)]),
];

const anyPack = fc.record({
  cells: fc.array(fc.integer({ min: 2500, max: 3650 }).map((mV) => mV / 1000), { minLength: 4, maxLength: 16 }),
  current: fc.integer({ min: -3000, max: 3000 }).map((tenths) => tenths / 10),
  soc: fc.integer({ min: 0, max: 100 }),
  temperature: fc.integer({ min: -30, max: 70 }),
  capacity: fc.constant(50),
});

testWith(
  { sample },
  "every real recording decodes exactly, as hex, as pasted from a log, and as raw bytes",
  async () => {
    const vectors = jsonSample(sample);
    assert.equal(vectors.length, 35);
    for (const { format, frames, expected, device } of vectors) {
      const pasted = frames.map((line) => line.toUpperCase().replace(/(..)(?!$)/g, "$1.") + ` (${line.length / 2})`);
      const files = [bytesOf(frames.join("\n"))];
      if (format !== "battery-can") {
        files.push(bytesOf(`\ufeff# a note\r\n${pasted.join("\r\n")}\r\n`), Uint8Array.fromHex(frames.join("")));
      }
      for (const file of files) {
        const findings = await decoded(CAPTURE_READERS[format], cut(file, [7, 64]));
        const all = merged(findings);
        for (const name in expected) assert.equal(all[name], expected[name] ?? undefined, `${device}: ${name}`);
        if (Object.keys(expected).length) assert.deepEqual(findings.filter(({ values }) => !values), [], device);
        else {assert.deepEqual(findings, [{
            problem: "This BMS uses the old JK04 layout, which Skerry does not read.",
          }]);}
      }
    }
  },
);

Deno.test("any pack reads back in every form, after any noise and however it is cut", async () => {
  await check(
    fc.asyncProperty(
      anyPack,
      fc.constantFrom(...FORMS),
      fc.uint8Array(),
      chunkSizes,
      async (pack, form, noise, sizes) => {
        const [type, framesOf] = form;
        const bytes = joined([0], noise, framesOf(pack)[0].subarray(0, 5), ...framesOf(pack));
        const read = merged(await decoded(CAPTURE_READERS[type], cut(bytes, sizes)));
        has(read, { current: pack.current, soc: pack.soc, temperature: pack.temperature });
        assert.deepEqual([...pack.cells, 0].map((_, i) => read[`cell_${i + 1}_voltage`]), [...pack.cells, undefined]);
        assert.equal(read.min_cell_voltage, Math.min(...pack.cells));
      },
    ),
    600,
  );
});

Deno.test("a frame with one damaged byte gives no wrong value", async () => {
  await check(
    fc.asyncProperty(
      anyPack,
      fc.constantFrom(...FORMS),
      fc.nat(),
      fc.nat(254),
      async (pack, [type, framesOf], at, by) => {
        const bytes = joined([0], ...framesOf(pack));
        const whole = await values(type, bytes);
        bytes[1 + at % (bytes.length - 1)] ^= by + 1;
        const { voltage = whole.voltage, current = whole.current, cell_2_voltage = pack.cells[1] } = await values(
          type,
          bytes,
        );
        assert.deepEqual([voltage, current, cell_2_voltage], [whole.voltage, whole.current, pack.cells[1]]);
      },
    ),
    600,
  );
});

Deno.test("cells that do not add up to the voltage are no reading, in any form", async () => {
  for (const [type, framesOf] of FORMS) {
    const findings = await find(type, ...framesOf(packOf(16, { voltage: 49 })));
    assert.equal(findings.length, 1, type);
    assert.match(findings[0].problem, /add up/, type);
  }
});

Deno.test("a protection is an alarm and says what it blocks, but a full battery's flags are only remarks", async () => {
  const cold = { alarm: "alarm", alarm_reason: "too cold to charge", charge_blocked_by: "too cold to charge" };
  const full = { alarm: "ok", alarm_reason: "none", may_charge: "no", discharge_blocked_by: "none" };
  for (
    const [form, protections, expected] of [
      [0, 1 << 9, cold],
      [1, 1 << 4 | 1 << 19, { ...full, remarks: "a cell is full, password not changed" }],
      [1, 1 << 30, { alarm: "warning", alarm_reason: "unknown flag 30", charge_blocked_by: "unknown" }],
      [2, 1 << 10, full],
      [3, 1 << 5, cold],
      [3, 1, { ...full, charge_blocked_by: "a cell is full" }],
      [6, 0x0800, cold],
      [6, 0x0400, { alarm: "warning", alarm_reason: "too cold to charge" }],
      [6, 0x0011, { ...full, remarks: "nearly full" }],
      [8, 0x400, cold],
      [8, 4, full],
    ]
  ) {
    const [type, framesOf] = FORMS[form];
    has(await values(type, ...framesOf(packOf(8, { protections, blocksCharge: true }))), expected);
  }
  has(await values("daly-bms", ...dalyRound(packOf(8, { alarms: [0, 8, 0, 0, 0, 0, 0], blocksCharge: true }))), cold);
  assert.match(statusValues({ conditions: conditionsIn(-1, {}) }).alarm_reason, /^.{200,244} and \d+ more$/);
});

Deno.test("JK: a masked frame holds no password and still decodes, also past a tag that is not known", async () => {
  const pack = packOf();
  for (const frame of [packs.jkDeviceInfo(), packs.jkTagged(pack), packs.jkTagged(pack, [0xc5, 1, 2])]) {
    const masked = JK.mask(frame);
    assert.ok(frame.toHex().includes(bytesOf(packs.PASSWORD).toHex()));
    assert.ok(!masked.toHex().includes(bytesOf(packs.PASSWORD).toHex()));
    assert.ok(JK.frames.some((rule) => rule.lengthAt(masked, 0) === masked.length && rule.isSound(masked)));
    assert.deepEqual(await find("jk-bms", masked), await find("jk-bms", frame));
  }
});

Deno.test("JK: a current whose form is not certain is withheld or warned of", async () => {
  const [unknown, note] = await find("jk-bms", packs.jkTagged(packOf(), [0xc5, 1, 2]));
  assert.deepEqual([unknown.values.soc, unknown.values.current], [80, undefined]);
  assert.match(note.note, /current cannot be read/);
  const [old, doubt] = await find("jk-bms", packs.jkTagged(packOf(), [], []));
  assert.equal(old.values.current, -12.5);
  assert.match(doubt.note, /sign is not certain/);
});

Deno.test("JK: on RS485 a record belongs to the address that acknowledges it, and to nobody if that is lost", async () => {
  const from = (
    address,
    soc,
  ) => [packs.jkCellInfo(packOf(8, { soc })), withCrc(Uint8Array.of(address, 16, 0x16, 0x20, 0, 1))];
  const findings = await find("jk-bms", ...from(0, 10), ...from(3, 30), from(0, 11)[0], ...from(3, 31));
  assert.deepEqual(findings.map(({ device, values }) => [device, values.soc]), [
    ["battery", 10],
    ["battery_2", 30],
    ["battery_2", 31],
  ]);
});

Deno.test("JBD: old boards that do not name the register, echoes, errors and large packs", async () => {
  for (const count of [4, 12, 16, 24]) {
    const unnamed = jbdRound(packOf(count)).map((frame) => frame.with(1, 0xa5));
    has(await values("jbd-bms", read(3), ...unnamed), { soc: 80, [`cell_${count}_voltage`]: (3299 + count) / 1000 });
  }
  assert.deepEqual(await find("jbd-bms", jbdReply(3, [], 0x80)), [{ problem: "The BMS answers with an error." }]);
  assert.match((await find("jbd-bms", jbdReply(3, words(...Array(16).fill(3300)))))[0].problem, /not laid out/);
  const data = [...jbdRound(packOf())[0].subarray(4, -3)].with(20, 0x83);
  const [large, { note }] = await find("jbd-bms", jbdReply(3, data));
  has(large.values, { current: -125, full_capacity: 500 });
  assert.match(note, /tenths/);
  has(await values("jbd-bms", ...jbdRound(packOf(20, { balancing: 1 << 17 | 4 }))), { balancing_cells: "3, 18" });
});

Deno.test("Daly: a lost frame costs the cells and shifts none, and a doubtful sign is told and can be turned", async () => {
  const round = dalyRound(packOf());
  const lossy = await values("daly-bms", ...round.with(3, joined(round[3].subarray(0, 13), round[3].subarray(26))));
  assert.deepEqual([lossy.soc, lossy.cell_1_voltage, lossy.cell_4_voltage], [80, undefined, undefined]);
  has(lossy, { balancing_cells: "1, 3", cycles: 7 });

  const rounds = [joined(...Array(5).fill(dalyRound(packOf(4, { state: 1 }))).flat())];
  assert.match((await decoded(CAPTURE_READERS["daly-bms"], rounds)).at(-1).note, /invert_current: true/);
  const inverted = await decoded(CAPTURE_READERS["daly-bms"], rounds, { invert_current: true });
  assert.deepEqual(inverted.map(({ values }) => values.current), Array(5).fill(12.5));
});

Deno.test("Pylontech: requests are the published ones, relatives are refused by name, and alarms need their request", async () => {
  const sent = [[0x20, 2, 0x42], [0x20, 2, 0x44], [0x20, 2, 0x92], [0x25, 1, 0x42], [0x20, 0, 0x42]].map((one) =>
    request(...one)
  );
  assert.equal(
    new TextDecoder().decode(joined(...sent)),
    "~20024642E00202FD33\r~20024644E00202FD31\r~20024692E00202FD2E\r~25014642E00201FD30\r~20004642E00200FD37\r",
  );
  const record = packs.rackRecord(packOf(), "Pylontech");
  const problemOf = async (info, more?) =>
    (await find("pylontech", packs.rackReply(2, [0, 2, ...info], more)))[0].problem;
  assert.match(await problemOf(record, { version: 0x26 }), /version 0x26/);
  assert.match(await problemOf(record, { device: 0x4a }), /device 0x4A/);
  assert.match(await problemOf(record.with(-5, 7)), /7 further fields/);

  const module = packs.rack({ 2: packOf(15, { protections: 0x40, sensorState: 2, blocksCharge: true }) });
  const exchange = sent.slice(0, 3).map((one) => [one, module.answer(one)]);
  has(await values("pylontech", ...exchange.flat()), {
    ...{ alarm: "alarm", charge_blocked_by: "too hot to charge", may_discharge: "yes" },
    ...{ charge_current_limit: 25, discharge_current_limit: 25, board_temperature: 25, temperature: -4 },
  });
  const replies = await values("pylontech", ...exchange.map(([, reply]) => reply));
  assert.deepEqual([replies.charge_voltage_limit, replies.alarm], [53.25, undefined]);
});

Deno.test("a line that is not hex is named by its number, and not shown", async () => {
  const file = bytesOf(`${packs.PASSWORD}\n55a\n${packs.jkCellInfo(packOf()).toHex()}`);
  const findings = await find("jk-bms", file);
  assert.deepEqual(
    findings.slice(0, 2),
    [1, 2].map((line) => ({ problem: `Line ${line} is not whole bytes in hex, and is skipped.` })),
  );
  assert.equal(findings[2].values.soc, 80);
});

Deno.test("the dumps and logs of other programs read like the bytes", async () => {
  using folder = tempFolder();
  const frame = packs.jkCellInfo(packOf(8, { soc: 77, current: 0.126 }));
  Deno.writeFileSync(`${folder.path}/f`, frame);
  const pieces = (separator) =>
    cut(frame, [20, 1]).map((piece) => piece.toHex().toUpperCase().match(/../g).join(separator));
  const dumps = await Promise.all(
    [["od", "-v", "-t", "x1"], ["od", "-v", "-Ax", "-t", "x1z"], ["od", "-v", "-An", "-t", "x1"]].map(async (command) =>
      (await run([...command, `${folder.path}/f`])).text
    ),
  );
  for (
    const text of [
      ...dumps,
      cut(frame, [16]).map((row, i) => `${`${i}0`.padStart(8, "0")}: ${row.toHex().match(/.{1,4}/g).join(" ")}  ab ~cd`)
        .join("\n"),
      pieces(":").map((hex) => `\x1b[0;36m[12:00:01][D][uart_debug:114]: <<< ${hex}\x1b[0m`).join("\n"),
      pieces("-").map((hex) =>
        `I\t12:00:01.250\tNotification received from ffe1, value: (0x) ${hex}\nA\t12:00:01.250\t"(0x) ${hex}" received`
      ).join("\n"),
    ]
  ) has(await values("jk-bms", bytesOf(text)), { soc: 77, cell_8_voltage: 3.307 });
});

Deno.test("Daly: with no count of cells, leftovers after the last are not cells", async () => {
  const [totals, , , cells] = dalyRound(packOf(4));
  const read = await values("daly-bms", totals, cells);
  assert.deepEqual([read.cell_4_voltage, read.cell_5_voltage], [3.303, undefined]);
});

const can = (...frames) => values("battery-can", bytesOf(frames.map((frame) => `(1.0) can0 ${frame}\n`).join("")));

Deno.test("CAN: flags in both dialects, a limit of 0, short frames, padding and other people's frames", async () => {
  for (const healthy of ["35A#AAAAAAAAAAAAAAAA", "35A#0000000000000000", "359#0000000002504E"]) {
    has(await can(healthy), { alarm: "ok" });
  }
  has(await can("35A#AA9AAA02AAAAAA02", "351#38020000E803"), {
    alarm: "alarm",
    charge_blocked_by: "too cold to charge",
  });
  has(await can("359#00000200", "355#6400"), { alarm: "ok", remarks: "nearly full" });
  has(await can("359#00000200", "355#3300"), { alarm: "warning", alarm_reason: "voltage high" });
  has(await can("359#02000000", "355#6400"), { alarm: "alarm" });
  has(await can("35A#AAAAAA02AAAAAA01"), { alarm: "warning", alarm_reason: "cell voltages far apart" });
  has(await can("359#04000000", "35C#A0"), {
    discharge_blocked_by: "voltage low",
    wants_charge: "yes",
    may_charge: "yes",
  });
  has(await can("351#3802000018FC", "35C#C0"), {
    ...{ charge_current_limit: 0, discharge_current_limit: 100 },
    ...{ may_charge: "no", charge_blocked_by: "the battery's own limit of 0 A" },
  });
  assert.deepEqual(await can("355#33006400F013", "356#8E14", "00000356#0000", "305#00", "373#00000000"), {
    ...{ soc: 51.04, soh: 100, voltage: 52.62 },
  });
  assert.deepEqual(await can("355#FFFFFFFF0000", "356#0080F9FF0080"), { current: -0.7 });
  assert.equal((await can("351#3802E803E803", "356#0E02F9FFB400")).voltage, undefined);
  has(await values("battery-can", bytesOf("  can0  356   [6]  8E 14 F9 FF B4 00   '......'")), { temperature: 18 });
});

Deno.test("CAN: any frame gives finite numbers and texts", async () => {
  const frame = fc.tuple(fc.integer({ min: 0x350, max: 0x381 }), fc.uint8Array({ maxLength: 8 }));
  await check(fc.asyncProperty(fc.array(frame), async (frames) => {
    const read = await can(...frames.map(([id, data]) => `${id.toString(16)}#${data.toHex()}`));
    for (const value of Object.values(read)) assert.ok(Number.isFinite(value) || /^[ -~]{1,256}$/.test(value), value);
  }));
});
