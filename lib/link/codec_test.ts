import assert from "node:assert/strict";
import * as fc from "fast-check";
import { check } from "../../tests/support/helpers.ts";
import { isValue } from "../model/reading.ts";
import { DamageError } from "../store/codec/bytes.ts";
import { decodeAnswer, decodeCommit, encodeAnswer, encodeCommit } from "./frames.ts";
import { LiveCodec } from "./live_codec.ts";
import { Names } from "./names.ts";
import { decodePack, encodePack, inChunks, weightOf } from "./pack.ts";
import { LinkError, parseMessage } from "./protocol.ts";
import { pauseAfter } from "./uplink.ts";

const value = fc.oneof(
  fc.integer({ min: -3000, max: 3000 }).map((n) => n / 100),
  fc.constantFrom(null, 0, -0, 52.53125, "bulk", 2 ** 48, -(2 ** 48)),
  fc.double({ noNaN: true, noDefaultInfinity: true }),
  fc.string({ unit: "binary", maxLength: 5 }),
);
const reading = fc.record({
  device: fc.constantFrom("a", "b", "constructor"),
  time: fc.nat(40_000).map((ms) => 1_775_001_600_000 + ms),
  values: fc.dictionary(fc.constantFrom(..."abcdefghijk", "constructor"), value, { minKeys: 1, noNullPrototype: true }),
}, { noNullPrototype: true });

/** Two ends' names, the second of which has learnt from the first. */
function ends(readings, pair = [new Names(), new Names()]) {
  for (const definition of pair[0].define(readings)) pair[1].learn(definition);
  return pair;
}

Deno.test("live frames give back every reading exactly, over a whole connection", () => {
  check(
    fc.property(fc.array(fc.array(reading, { maxLength: 4 })), (frames) => {
      const names = ends([]);
      const [encoder, decoder] = names.map((end) => new LiveCodec(end));
      for (const readings of frames) {
        ends(readings, names);
        assert.deepEqual(decoder.decode(encoder.encode(readings)), readings);
      }
    }),
    400,
  );
});

function asHistory(readings) {
  return new Map(
    readings.flatMap(({ device, time, values }) =>
      Object.entries(values).filter(([, value]) => value !== null).map((
        [quantity, value],
      ) => [`${device}.${quantity} ${Math.floor(time / 1000)}`, value])
    ),
  );
}

Deno.test("a pack gives back the last value of each metric and second, however the readings were chunked", () => {
  check(
    fc.property(
      fc.array(reading, { maxLength: 120, size: "max" }),
      fc.integer({ min: 3, max: 900 }),
      (readings, limit) => {
        const [ours, theirs] = ends(readings);
        const chunks = inChunks(readings, limit);
        assert.ok(
          chunks.every((chunk) => chunk.reduce((sum, one) => sum + weightOf(one), 0) <= limit || chunk.length === 1),
        );
        assert.deepEqual(
          asHistory(chunks.flatMap((chunk) => decodePack(encodePack(chunk, ours), theirs))),
          asHistory(readings),
        );
      },
    ),
    100,
  );
});

Deno.test("frames of protocol 1 still read the same", () => {
  const names = new Names();
  names.learn(Uint8Array.fromHex("0005686f75736507766f6c7461676500057374617465"));
  const readings = [
    { device: "house", time: 1775001600000, values: { voltage: 13.28, state: "bulk" } },
    { device: "house", time: 1775001601000, values: { voltage: 13.27, state: "bulk" } },
  ];
  assert.deepEqual(
    new LiveCodec(names).decode(Uint8Array.fromHex("018080b8e5a86703030302e014010462756c6b00d00f0105")),
    readings,
  );
  assert.deepEqual(
    decodePack(Uint8Array.fromHex("001d028080e39c0d04000502e0140501010d1001010462756c6b0104000400"), names),
    readings,
  );
});

Deno.test("commits and replies round-trip", () => {
  check(fc.property(fc.array(fc.nat(20)), fc.nat(4e9), (numbers, second) => {
    assert.deepEqual(decodeCommit(encodeCommit(numbers)), numbers);
    const answer = { outcome: 3, time: second * 1000, refused: numbers.length, reason: "why" };
    assert.deepEqual(decodeAnswer(encodeAnswer(answer)), answer);
  }));
});

Deno.test("a frame with any bytes changed gives valid readings or a DamageError, and never much work", () => {
  const edits = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(255), fc.constant(255))), { minLength: 1, maxLength: 8 });
  check(
    fc.property(fc.array(reading, { minLength: 1, maxLength: 40, size: "max" }), edits, (readings, changes) => {
      const [ours, theirs] = ends(readings);
      const attempts = [
        [encodePack(readings, ours), (bytes) => decodePack(bytes, theirs)],
        [new LiveCodec(ours).encode(readings), (bytes) => new LiveCodec(theirs).decode(bytes)],
        [new Names().define(readings)[0], (bytes) => new Names().learn(bytes) ?? []],
        [encodeCommit([1, 2, 9]), (bytes) => decodeCommit(bytes).length <= 100_000 && []],
      ];
      for (const [bytes, decode] of attempts) {
        for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
        try {
          for (const { time, values } of decode(bytes)) {
            assert.ok(Number.isInteger(time) && time >= 0 && Object.values(values).every(isValue));
          }
        } catch (error) {
          if (!(error instanceof DamageError)) throw error;
        }
      }
    }),
    400,
  );
});

Deno.test("any text is a message, is ignored as a later release's, or is a LinkError", () => {
  const message = fc.dictionary(
    fc.constantFrom("version", "site", "devices", "conditions", "backlog", "clock", "bytes"),
    fc.jsonValue({ maxDepth: 2 }),
  )
    .chain((rest) =>
      fc.constantFrom("hello", "devices", "status", "expect", "constructor").map((type) =>
        JSON.stringify({ ...rest, type })
      )
    );
  check(
    fc.property(fc.oneof(message, fc.json(), fc.string()), (text) => {
      try {
        assert.ok([undefined, "hello", "devices", "status", "expect"].includes(parseMessage(text)?.type));
      } catch (error) {
        if (!(error instanceof LinkError)) throw error;
      }
    }),
    1000,
  );
});

Deno.test("reconnects back off to a limit, spread over half of each pause", () => {
  assert.deepEqual([1, 2, 3, 9, 5000].map((failures) => pauseAfter(failures, false, 1)), [
    1000,
    2000,
    4000,
    20_000,
    20_000,
  ]);
  assert.deepEqual([0, 1].map((random) => pauseAfter(9, true, random)), [60_000, 120_000]);
});
