import assert from "node:assert/strict";
import * as fc from "fast-check";
import { check } from "../../../tests/support/helpers.ts";
import { device, deye, luxpower, polling } from "../../../tests/support/inverters.ts";
import { sourcesOf } from "../../../tests/support/sources.ts";
import { parseConfig } from "../../config/parse_config.ts";
import { planReads } from "./plan.ts";

Deno.test("one's own registers have sums, differences, exponents and words that lie apart", async () => {
  const registers = {
    current: { quotient: ["power", "voltage"], decimals: 1 },
    power: { difference: ["into", "out_of"], divisor: 10 },
    into: { address: 0, hidden: true },
    out_of: { address: 1, hidden: true },
    voltage: { address: 2, exponent: "scale" },
    scale: { address: 3, type: "i16", hidden: true },
    energy: { address: 7, high_address: 4, type: "u32", divisor: 10 },
    spare: { address: 5, optional: true, hidden: true },
    total: { sum: ["into", "out_of", "spare"] },
  };
  const unit = device({ holding: { 0: 10, 1: 5010, 2: 2500, 3: 0xfffe, 4: 1, 7: 4 } }, { strict: true });
  using bench = await polling(unit, { registers });
  assert.deepEqual(bench.latest(), { current: -20, power: -500, voltage: 25, energy: 6554, total: 5020 });
  assert.equal(bench.device("d").warning, undefined);
});

Deno.test("a counter whose two words are read on either side of a carry never shows it", async () => {
  const unit = device({ holding: { 0: 0xffff, 300: 4 } });
  using bench = await polling(unit, { registers: { count: { address: 0, high_address: 300, type: "u32" } } });
  for (const words of [{ 300: 5 }, { 0: 1 }, { 0: 2 }]) {
    Object.assign(unit.holding, words);
    await bench.run(1);
  }
  assert.deepEqual(bench.seen("d", "count"), [0x4ffff, null, 0x50001, 0x50002]);
});

Deno.test("a factor corrects a register or a formula, and what is made of it follows", async () => {
  const flipped = { power: { factor: -1 }, array_1_power: { factor: 10 }, generator_power: { factor: 0.1 } };
  using lux = await polling(luxpower(), { profile: "luxpower", registers: flipped });
  const { power, current, array_power, generator_power } = lux.latest();
  assert.deepEqual([power, current, array_power, generator_power], [1040, 20, 4250, 220]);
  using other = await polling(deye(), {
    profile: "deye-hybrid",
    registers: { ac_out_power: { divisor: 0.1 }, array_power: { divisor: 2 } },
  });
  assert.deepEqual([other.latest().ac_out_power, other.latest().array_power], [9000, 1000]);
});

Deno.test("every register is in one read, and no read is too long or crosses a block", () => {
  const crosses = ({ address, count }, size) => Math.floor(address / size) !== Math.floor((address + count - 1) / size);
  const register = fc.record({ address: fc.nat(300), type: fc.constantFrom("u16", "u32") });
  check(
    fc.property(
      fc.array(register, { maxLength: 30 }),
      fc.integer({ min: 2, max: 125 }),
      fc.integer({ min: 2, max: 64 }),
      fc.nat(125),
      (list, max_read, block_size, max_gap) => {
        const reads = planReads({ registers: { ...list }, max_read, block_size, max_gap });
        assert.equal(reads.flatMap(({ parts }) => parts).length, list.length);
        for (const { address, count, parts } of reads) {
          assert.ok(count <= max_read);
          assert.ok(parts.every((part) => part.address >= address && part.address + part.count <= address + count));
          assert.ok(!crosses({ address, count }, block_size) || parts.some((part) => crosses(part, block_size)));
        }
      },
    ),
  );
});

Deno.test("one's own profile has variants, limits and a pause", async () => {
  const profile = {
    table: "input",
    max_read: 2,
    pause: "300ms",
    type_code: { address: 9 },
    registers: { a: { address: 0 }, b: { address: 1 }, power: { address: 2 } },
    variants: [{ codes: [1] }, { codes: ["0x10-0x1f"], registers: { power: { divisor: 10 } } }, {
      wrong: "It is new.",
    }],
  };
  for (const [code, power] of [[1, 50], [0x12, 5], [2, undefined]]) {
    using bench = await polling(device({ input: { 2: 50, 9: code } }), { profile }, { pause: 300 });
    assert.equal(bench.latest()?.power, power);
    assert.ok(bench.requests.every(({ isEarly, count }) => !isEarly && count <= 2));
    if (!power) assert.equal(bench.device("d").reason, "It is new.");
  }
});

Deno.test("each mistake in registers is named", () => {
  for (
    const [keys, message] of [
      ["registers: { a: { address: 1 }, b: { sum: [a, c] } }", /b\.sum: No register is called "c"/],
      ["registers: { a: { address: 1 }, b: { sum: [a, c] }, c: { sum: [b] } }", /worked out from itself/],
      ["registers: { a: { address: 1 }, b: { sum: [a], address: 2 } }", /b\.address: .*worked out from others/],
      ["registers: { a: { address: 1 }, b: { sum: a } }", /b\.sum: This must be a list/],
      ["registers: { a: { address: 1 }, b: { quotient: [a] } }", /List two quantities/],
      ["registers: { a: { address: 1, high_address: 3 } }", /value of two words/],
      ["registers: { a: { address: 1, factor: -1, writable: true } }", /cannot be written/],
      ["registers: { a: { address: 1, exponent: constructor } }", /must name another register/],
      ["profile: luxpower, registers: { b: { sum: [state, soc] } }", /"state" gives words/],
      ["profile: luxpower, registers: { power: { type: i16 } }", /power\.type: .*worked out from others/],
      ["profile: luxpower, registers: { powr: { factor: -1 } }", /Did you mean "?power/],
      ["profile: luxpower, variant: hybird", /No variant is called "hybird"\. Did you mean "?hybrid/],
      ["profile: deye-hybrid-3p, registers: { voltage: { writable: true } }", /differs between models/],
      ["profile: sunspec-outback, registers: { x: { address: 4 } }", /begins with its device/],
      ["profile: { registers: { a: { address: 1 } }, variants: [{ codes: 4 }] }", /Add a "type_code"/],
    ]
  ) assert.throws(() => sourcesOf(`[{ id: d, type: modbus, connect: /dev/bus, ${keys} }]`), message, keys);
});

Deno.test("a profile's file may hold anything, and gets an error with its own name and line", () => {
  const load = (text, name = "acme.yaml") =>
    parseConfig(
      "etc/skerry.yaml",
      `sources: [{ id: d, type: modbus, connect: /dev/bus, profile: ${name} }]`,
      new Map(),
      (file) => file === "etc/acme.yaml" ? text : undefined,
    );
  assert.equal(load("registers:\n  a: { address: 0x10 }").sources[0].profile.registers.a.address, 16);
  assert.throws(() => load("kind: meter\nregisters:\n  a: { adress: 1 }"), /^etc\/acme.yaml:3: registers\.a/m);
  assert.throws(() => load("version: 2\nregisters: { a: { address: 1 } }"), /profiles of version 1/);
  assert.throws(() => load("", "other.yaml"), /skerry.yaml:1: sources\[0\].profile: There is no file etc\/other.yaml/);
  for (const name of ["../acme.yaml", "/etc/acme.yaml"]) assert.throws(() => load("", name), /in the config's folder/);
  const anything = fc.dictionary(
    fc.constantFrom("registers", "variants", "type_code", "unit"),
    fc.oneof(
      fc.jsonValue(),
      fc.jsonValue({ maxDepth: 1 }).chain((value) =>
        fc.constantFrom({ a: { sum: value } }, [{ registers: value }], [{ codes: value, name: value }])
      ),
    ),
  );
  check(fc.property(fc.oneof(anything, fc.jsonValue()), (value) => {
    assert.throws(() => load(JSON.stringify(value)), ({ mistakes }) => mistakes?.length > 0);
  }));
});
