import assert from "node:assert/strict";
import { crc32 as zlibCrc32 } from "node:zlib";
import * as fc from "fast-check";
import { check } from "../../../tests/support/helpers.ts";
import { tidyFloat16 } from "../../util/decimal.ts";
import { slice } from "../series.ts";
import { Block, encodeBlock } from "./block.ts";
import { DamageError } from "./bytes.ts";
import { crc32, frame, unframe } from "./frame.ts";
import { compact, quick } from "./residuals.ts";

const anyDouble = fc.double({ noNaN: true, noDefaultInfinity: true });
const decimal = fc.tuple(fc.integer({ min: -99_999, max: 99_999 }), fc.nat(5)).map(([n, places]) => n / 10 ** places);
const half = fc.double({ min: -65_000, max: 65_000, noNaN: true }).map((value) => tidyFloat16(Math.f16round(value)));
const edge = fc.constantFrom(
  0,
  -0,
  2 ** 48,
  -(2 ** 48),
  2 ** 48 + 1,
  2 ** 53,
  Number.MAX_VALUE,
  Number.MIN_VALUE,
  0.1 + 0.2,
);
const text = fc.oneof(fc.string({ unit: "binary", maxLength: 12 }), fc.constantFrom("bulk", "12", "", "\ud800"));
const wide = fc.integer({ min: -(2 ** 48), max: 2 ** 48 });
const kinds = [anyDouble, decimal, half, edge, text, wide, fc.nat(3)];

const series = fc.constantFrom(...kinds, fc.oneof(...kinds))
  .chain((value) =>
    fc.uniqueArray(fc.tuple(fc.nat(3599), value), { minLength: 1, maxLength: 150, size: "max", selector: ([at]) => at })
  )
  .map((pairs) => pairs.sort(([a], [b]) => a - b))
  .map((pairs) => ({ seconds: pairs.map(([at]) => 1_775_001_600 + at), values: pairs.map(([, value]) => value) }));

for (const [name, coder] of Object.entries({ compact, quick })) {
  Deno.test(`the ${name} codec gives back any finite double and any text, bit for bit`, () => {
    const columns = fc.uniqueArray(fc.tuple(fc.nat(5000), series), {
      minLength: 1,
      maxLength: 4,
      selector: ([id]) => id,
    });
    check(
      fc.property(columns, (entries) => {
        assert.deepEqual(new Block(encodeBlock(new Map(entries), coder), coder).columns(), new Map(entries));
      }),
      400,
    );
  });

  Deno.test(`the ${name} codec gives the same start of a column when it may stop early`, () => {
    check(fc.property(series, series, fc.boolean(), fc.nat(3600), (one, other, alone, at) => {
      const block = new Block(encodeBlock(new Map(alone ? [[0, one]] : [[0, one], [1, other]]), coder), coder);
      const before = 1_775_001_600 + at;
      assert.deepEqual(slice(block.column(0, before), 0, before), slice(one, 0, before));
    }));
  });
}

function bytesOfHour(valueAt) {
  const seconds = Array.from({ length: 3600 }, (_, i) => 1_775_001_600 + i);
  const columns = new Map([[0, { seconds, values: seconds.map((_, i) => valueAt(i)) }]]);
  const bytes = encodeBlock(columns, compact);
  assert.deepEqual(new Block(bytes, compact).columns(), columns);
  return bytes.length;
}

Deno.test("an hour of a constant, a state or a steady counter takes a few dozen bytes", () => {
  assert.ok(bytesOfHour(() => 13.28) < 30);
  assert.ok(bytesOfHour((i) => i < 2000 ? "bulk" : "float") < 60);
  assert.ok(bytesOfHour((i) => (150_000 + 7 * i) / 100) < 40);
});

Deno.test("float16 values, and decimals with one odd value among them, stay under a byte each", () => {
  assert.ok(bytesOfHour((i) => tidyFloat16(Math.f16round(13 + Math.sin(i / 9) / 20))) < 1500);
  assert.ok(bytesOfHour((i) => i === 7 ? Math.PI : (1300 + i % 5) / 100) < 1500);
});

Deno.test("a block written by format 1 still reads the same", () => {
  const stored = Uint8Array.fromHex(
    "048080e39c0d06024ab9000902e01407040c597b5502181002010462756c6b00182d4454fb210940040207015a020001141f0002000406090101a2ca0207063ffcb8f16709",
  );
  assert.deepEqual(
    new Block(stored, compact).columns(),
    new Map([
      [0, { seconds: [1775001600, 1775001601, 1775001603, 1775001616], values: [13.28, 13.27, 13.31, -0.5] }],
      [2, { seconds: [1775001601, 1775001616], values: ["bulk", Math.PI] }],
      [3, { seconds: [1775001600, 1775001601, 1775001603], values: [52.53125, 1.15723, 16.1875] }],
    ]),
  );
});

Deno.test("crc32() agrees with zlib's", () => {
  check(
    fc.property(
      fc.uint8Array({ minLength: 1 }),
      fc.nat(),
      (bytes, before) => crc32(bytes, before) === zlibCrc32(bytes, before),
    ),
  );
});

Deno.test("a record with any bit flipped, or under another key, is refused", () => {
  check(fc.property(fc.uint8Array(), fc.nat(), fc.nat(), (payload, key, position) => {
    const framed = frame(key, payload);
    assert.deepEqual(unframe(key, framed), payload);
    assert.throws(() => unframe(key + 1, framed), DamageError);
    framed[(position >> 3) % framed.length] ^= 1 << (position & 7);
    assert.throws(() => unframe(key, framed), DamageError);
  }));
});
