import assert from "node:assert/strict";
import * as fc from "fast-check";
import { check, testWith } from "../../../tests/support/helpers.ts";
import { bytesOf, chunkSizes, cut, joined, jsonSample } from "../../../tests/support/sources.ts";
import { withCrc } from "./framing.ts";
import { encodeFrame, modbusReplyIn, nextSequence, REPLY, splitStickFrames, wrapRequest } from "./solarman_frames.ts";
import { Stick } from "./solarman_stream.ts";

function framesIn(chunks) {
  let rest = new Uint8Array();
  return chunks.flatMap((chunk) => {
    const split = splitStickFrames(joined(rest, chunk));
    rest = split.rest;
    assert.ok(rest.length < 2100);
    return split.frames;
  });
}

const marks = fc.oneof(fc.constantFrom(0xa5, 0x15, 0x10, 0), fc.nat(255));
const frames = fc.record({
  kind: fc.constantFrom(0x15, 0x41, 0x42, 0x43, 0x47, 0x48),
  sequence: marks,
  serial: fc.nat(0xffff_ffff),
  payload: fc.array(marks, { maxLength: 280, size: "max" }).map((bytes) => Uint8Array.from(bytes)),
}, { noNullPrototype: true });
const replyOf = (carried) => ({ kind: REPLY, payload: joined(new Uint8Array(14), carried) });

testWith({ sample: "inverters/vectors.json" }, "real sticks' traffic is made and read byte for byte", async () => {
  const recordings = Object.values(jsonSample("inverters/vectors.json")).flat().filter((one) =>
    one.format === "solarman"
  );
  assert.equal(recordings.length, 10);
  for (const { request, reply, modbus_request, modbus_reply, serial, outcome, note } of recordings) {
    const bytes = Uint8Array.fromHex(reply);
    if (request) {
      const sequence = Uint8Array.fromHex(request)[5];
      assert.equal(wrapRequest(serial, sequence, Uint8Array.fromHex(modbus_request)).toHex(), request);
    }
    for (const size of [1, 7, 1000]) {
      const found = framesIn(cut(bytes, [size]));
      assert.ok(found.every((frame) => frame.serial === serial));
      const replies = found.filter(({ kind }) => kind === REPLY);
      assert.equal(replies.length > 0, outcome === "no answer" || Boolean(modbus_reply), note);
      assert.deepEqual(
        replies.flatMap((frame) => modbusReplyIn(frame)?.toHex() ?? []),
        modbus_reply ? [modbus_reply] : [],
      );
    }
    // Other programs asked with sequence number 0, and the replies to that are the cloud's as far as Skerry knows.
    const [passed, socket] = [[], {}];
    const plain = (handlers) => Promise.resolve({ write: () => Object.assign(socket, handlers), close() {} });
    const stream = await new Stick(plain, serial).connect({ onData: (frame) => passed.push(frame.toHex()) });
    for (let sent = 0; sent < (bytes[5] || 1); sent++) stream.write(new Uint8Array(8));
    socket.onData(bytes);
    assert.deepEqual(passed, outcome === "data" && bytes[5] ? [modbus_reply] : [], note);
  }
});

Deno.test("frames are found however the stream is cut, whatever they hold, with text between them", () => {
  const text = fc.constantFrom("", "AT+YZCMPVER=MW3_16U_5406_2.27\r\n\r\n", "AT+¥");
  check(fc.property(fc.array(fc.tuple(text, frames)), chunkSizes, (parts, sizes) => {
    const stream = joined(...parts.flatMap(([text, frame]) => [bytesOf(text), encodeFrame(frame)]));
    assert.deepEqual(framesIn(cut(stream, sizes)), parts.map(([, frame]) => frame));
  }));
});

Deno.test("a whole frame among another's registers is not taken for one", () => {
  check(fc.property(frames, frames, chunkSizes, (outer, inner, sizes) => {
    const frame = { ...outer, payload: encodeFrame(inner) };
    assert.deepEqual(framesIn(cut(encodeFrame(frame), sizes)), [frame]);
  }));
});

Deno.test("a damaged frame is dropped, and the stream comes back in step", () => {
  const sound = { kind: REPLY, sequence: 1, serial: 1, payload: new Uint8Array(250) };
  check(fc.property(frames, fc.nat(), fc.integer({ min: 1, max: 255 }), (frame, at, flip) => {
    const damaged = encodeFrame(frame);
    damaged[at % damaged.length] ^= flip;
    assert.deepEqual(framesIn([damaged, ...Array(9).fill(encodeFrame(sound))]), Array(9).fill(sound));
  }));
});

Deno.test("a Modbus reply is cut at its own count, with or without two zeros, and a part of one is none", () => {
  const read = fc.uint8Array({ minLength: 1, maxLength: 250 }).map((data) => [3, data.length, ...data]);
  const bodies = fc.oneof(read, fc.constantFrom([0x83, 2], [6, 0, 1, 0, 0], [16, 0, 1, 0, 2]));
  check(fc.property(bodies, fc.constantFrom([], [0, 0]), fc.nat(), (body, zeros, length) => {
    const reply = withCrc(Uint8Array.of(1, ...body));
    assert.deepEqual(modbusReplyIn(replyOf(joined(reply, zeros))), reply);
    assert.equal(modbusReplyIn(replyOf(reply.subarray(0, length % reply.length))), undefined);
    assert.equal(modbusReplyIn(replyOf(reply.with(-1, ~reply.at(-1)))), undefined);
  }));
  assert.equal(modbusReplyIn(replyOf([5, 0])), undefined);
});

Deno.test("sequence numbers go round through all but 0", () => {
  let sequence = 0;
  const seen = new Set(Array.from({ length: 600 }, () => sequence = nextSequence(sequence)));
  assert.deepEqual([seen.size, Math.min(...seen), Math.max(...seen)], [255, 1, 255]);
});
