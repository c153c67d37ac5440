import assert from "node:assert/strict";
import * as fc from "fast-check";
import { check } from "../../../tests/support/helpers.ts";
import { checked } from "../../control/values.ts";
import { scale } from "../scale.ts";
import { decodeProfile } from "./decode.ts";
import { encode, formOf } from "./encode.ts";
import { wordCount } from "./profile.ts";

Deno.test("whatever a register takes reads back as itself, and leaves the bits outside its mask alone", async () => {
  const registers = fc.record({
    address: fc.constant(0),
    type: fc.constantFrom("u16", "i16", "u32", "i32", "u64", "i64", "f16", "f32", "f64"),
    word_order: fc.constantFrom("high_first", "low_first"),
    divisor: fc.constantFrom(1, 10, 100, 0.1, -10),
    offset: fc.constantFrom(0, -40, -273.15),
    mask: fc.constantFrom(undefined, 1, 0xf0, 0x7f00),
  }).map((register) => register.type[0] === "f" ? { ...register, mask: undefined, offset: 0 } : register);
  let taken = 0;
  await check(
    fc.property(
      registers,
      fc.integer({ min: -70_000, max: 70_000 }).chain((n) => fc.constantFrom(n, n % 9)),
      fc.nat(0xffff),
      (register, raw, word) => {
        const profile = { registers: { x: register } };
        let value;
        try {
          value = checked(scale(raw, register), formOf(register, profile), {});
        } catch (error) {
          return assert.match(error.message, /outside its limits/);
        }
        const words = encode(value, register, profile, Array(wordCount(register)).fill(word));
        assert.equal(decodeProfile(profile, new Map([["x", words]])).values.x, value);
        if (register.mask) {
          assert.equal(
            words.at(register.word_order === "low_first" ? 0 : -1) & ~register.mask,
            word & ~register.mask,
          );
        }
        taken++;
      },
    ),
    2000,
  );
  assert.ok(taken > 800);
});
