import assert from "node:assert/strict";
import * as fc from "fast-check";
import { check } from "../../../tests/support/helpers.ts";
import { decodeProfile } from "./decode.ts";
import { splitRtuFrames, splitTcpFrames, toTcpFrame, withCrc } from "./framing.ts";
import { planReads, splitRead } from "./plan.ts";
import { WORDS } from "./profile.ts";

const decode = (register, ...words) =>
  decodeProfile({ registers: { x: { address: 0, ...register } } }, new Map([["x", words]])).values.x;

Deno.test("each type, word order, scale and marker decodes to the device's own number", () => {
  const cases = [
    [{ divisor: 100 }, [1328], 13.28],
    [{ divisor: 0.1 }, [7], 70],
    [{ divisor: -10 }, [0], 0],
    [{ divisor: 10, offset: -273.15 }, [2732], 0.05],
    [{ type: "i16" }, [0xff85], -123],
    [{ type: "i32", divisor: 10 }, [0xffff, 0xfffb], -0.5],
    [{ type: "u32", word_order: "low_first" }, [0x5678, 0x1234], 0x12345678],
    [{ type: "u64" }, [0x1f, 0xffff, 0xffff, 0xffff], 2 ** 53 - 1],
    [{ type: "i64", word_order: "low_first" }, [0xfffe, 0xffff, 0xffff, 0xffff], -2],
    [{ type: "f16" }, [0x5290], 52.5],
    [{ type: "f16" }, [0x4c0c], 16.1875],
    [{ type: "f16" }, [0x7e00], null],
    [{ type: "f16" }, [0x7c00], null],
    [{ type: "f32" }, [0x4154, 0x7ae1], 13.28],
    [{ type: "f32" }, [0x7fc0, 0], null],
    [{ type: "sm8", mask: 0xff00 }, [0x8519], -5],
    [{ type: "i16", absent: [0x7fff] }, [0x7fff], null],
    [{ type: "i16", absent: [0x8000] }, [0x8000], null],
    [{ type: "i32", absent: [-1] }, [0xffff, 0xffff], null],
    [{ max: 100 }, [101], null],
    [{ enum: { 0: "off", 4: "fault" } }, [9], "unknown (9)"],
    [{ mask: 0x0c, enum: { 2: "boost" } }, [0xfffb], "boost"],
    [{ type: "u32", bits: { 0: "hot", 17: "wet" } }, [2, 5], "hot, bit 2, wet"],
    [{ bits: { 0: "hot" } }, [0], "none"],
  ];
  for (const [register, words, expected] of cases) {
    assert.equal(decode(register, ...words), expected, JSON.stringify(register));
  }
});

Deno.test("a scaled integer never has more decimals than its divisor gives", () => {
  check(
    fc.property(fc.nat(0xffff), fc.nat(0xffff), fc.nat(4), (high, low, places) => {
      assert.equal(decode({ type: "i32", divisor: 10 ** places }, high, low), Number(`${high << 16 | low}e-${places}`));
    }),
    2000,
  );
});

Deno.test("a plan, split in any way, reads each register whole, exactly once, within the protocol's limits", () => {
  const register = fc.record({
    address: fc.nat(400),
    type: fc.constantFrom(...Object.keys(WORDS)),
    table: fc.constantFrom("holding", "input"),
  });
  check(fc.property(fc.array(register, { maxLength: 60 }), fc.nat(125), fc.nat(6), (list, max_gap, splits) => {
    let reads = planReads({ max_gap, registers: { ...list } });
    for (let i = 0; i < splits; i++) reads = reads.flatMap((read) => splitRead(read) ?? read);
    assert.deepEqual(reads.flatMap(({ parts }) => parts.map(({ name }) => name)).sort(), Object.keys(list).sort());
    for (const { table, address, count, parts } of reads) {
      assert.ok(count <= 125);
      for (const { name } of parts) {
        assert.ok(
          list[name].table === table && list[name].address >= address &&
            list[name].address + WORDS[list[name].type] <= address + count,
        );
      }
    }
  }));
});

Deno.test("withCrc() matches a frame that is widely published", () => {
  assert.equal(withCrc(Uint8Array.fromHex("01030000000a")).toHex(), "01030000000ac5cd");
});

const reply = fc.uint8Array({ minLength: 2, maxLength: 40 }).map((data) =>
  withCrc(Uint8Array.of(1, 3, data.length, ...data))
);

function inChunks(split, bytes, size) {
  const frames = [];
  let rest = [];
  for (let at = 0; at < bytes.length; at += size) {
    const result = split(Uint8Array.of(...rest, ...bytes.slice(at, at + size)));
    frames.push(...result.replies.map(({ frame }) => frame));
    rest = result.rest;
    assert.ok(rest.length <= 260);
  }
  return frames;
}

Deno.test("replies are found however the stream is cut, and on RTU behind an echo and line noise", () => {
  check(fc.property(fc.array(reply), fc.integer({ min: 1, max: 50 }), (frames, size) => {
    assert.deepEqual(inChunks(splitTcpFrames, frames.flatMap((frame, i) => [...toTcpFrame(i, frame)]), size), frames);
    const echo = withCrc(Uint8Array.of(1, 3, 0, 24, 0, 2));
    assert.deepEqual(inChunks(splitRtuFrames, frames.flatMap((frame) => [...echo, 0, 0xff, ...frame]), size), frames);
  }));
});

Deno.test("garbage yields no RTU reply, and never grows a buffer", () => {
  check(
    fc.property(fc.uint8Array({ maxLength: 2000, size: "max" }), (bytes) => {
      assert.deepEqual(inChunks(splitRtuFrames, bytes, 64), []);
      inChunks(splitTcpFrames, bytes, 64);
    }),
    50,
  );
});
