import assert from "node:assert/strict";
import * as fc from "fast-check";
import { check } from "../../../../tests/support/helpers.ts";
import { EG4, PACE, RENOGY } from "../../../../tests/support/modbus_batteries.ts";
import { decodePack } from "../decode_pack.ts";
import { withCrc } from "../framing.ts";
import { PACK_QUANTITIES, quantitiesOf } from "../profile.ts";
import { RegisterReader } from "../register_reader.ts";
import { PROFILES } from "./mod.ts";

async function decode(name, wordAt, asked = []) {
  const read = typeof wordAt === "function" ? wordAt : (address) => wordAt[address] ?? 0;
  const { words } = await new RegisterReader(PROFILES[name]).fetch(({ address, count }) => {
    asked.push([address, count]);
    return Promise.resolve(Array.from({ length: count }, (_, i) => read(address + i)));
  }, 0);
  return decodePack(PROFILES[name], words);
}

const valuesOf = async (...args) => (await decode(...args)).values;
const cellCount = (values) => Object.keys(values).filter((name) => /^cell_\d+_voltage$/.test(name)).length;
const HEALTHY = { may_charge: "yes", may_discharge: "yes", alarm: "ok", alarm_reason: "none", remarks: "none" };

Deno.test("Pace: current comes before voltage, and a pack of 15 cells has no 16th", async () => {
  const values = await valuesOf("pace-bms", { ...PACE, 12: 0b10100 });
  assert.partialDeepStrictEqual(values, {
    ...HEALTHY,
    voltage: 49.61,
    current: -12.34,
    power: -612.2,
    soc: 76,
    soh: 99,
    remaining_capacity: 76.5,
    full_capacity: 100.25,
    cycles: 41,
    cell_15_voltage: 3.314,
    min_cell_voltage: 3.3,
    max_cell_voltage: 3.314,
    temperature: -1.5,
    sensor_4_temperature: 2,
    min_cell_temperature: -1.5,
    mosfet_temperature: 12.5,
    ambient_temperature: -4,
    balancing_cells: "3, 5",
  });
  assert.equal(cellCount(values), 15);
});

Deno.test("EG4: a sensor is a signed byte, capacity counts mAs, and cells end at their count", async () => {
  const values = await valuesOf("eg4-ll", { ...EG4, 6: 3000 });
  assert.partialDeepStrictEqual(values, {
    ...HEALTHY,
    voltage: 13.29,
    current: 25.5,
    soc: 64,
    soh: 100,
    remaining_capacity: 256,
    full_capacity: 400,
    cycles: 65_548,
    cell_4_voltage: 3.324,
    temperature: -3,
    sensor_2_temperature: 0,
    mosfet_temperature: -2,
    heating: "yes",
  });
  assert.deepEqual([cellCount(values), "sensor_3_temperature" in values], [4, false]);
});

Deno.test("Renogy: the charge is what remains of the capacity, and no request crosses a block", async () => {
  const asked = [];
  const values = await valuesOf("renogy-battery", RENOGY, asked);
  assert.partialDeepStrictEqual(values, {
    ...HEALTHY,
    voltage: 13.3,
    current: -2.5,
    soc: 69.3,
    cell_4_voltage: 3.3,
    sensor_2_temperature: 18.5,
    charge_voltage_limit: 14.8,
    charge_current_limit: 50,
    discharge_current_limit: 100,
  });
  assert.deepEqual([cellCount(values), "sensor_3_temperature" in values], [4, false]);
  assert.deepEqual(asked, [[5000, 17], [5017, 17], [5042, 11], [5106, 2]]);
});

Deno.test("Renogy Pro: the recorded request is sent, and its reply decodes exactly", async () => {
  const [request, reply] = ["300313b20007a48a", "30030efff400850003304200033bda00063e33"].map(Uint8Array.fromHex);
  assert.deepEqual([...withCrc(reply.subarray(0, -2))], [...reply]);
  const [view, asked] = [new DataView(reply.buffer, 3, 14), []];
  const values = await valuesOf(
    "renogy-battery-pro",
    (at) => at >= 5042 && at < 5049 ? view.getUint16(2 * (at - 5042)) : 0,
    asked,
  );
  const sent = asked.map(([address, count]) => withCrc(Uint8Array.of(48, 3, address >> 8, address & 255, 0, count)));
  assert.ok(sent.some((bytes) => String([...bytes]) === String([...request])));
  assert.partialDeepStrictEqual(values, {
    current: -1.2,
    voltage: 13.3,
    remaining_capacity: 208.962,
    full_capacity: 211.93,
    cycles: 6,
    soc: 98.6,
  });
});

Deno.test("a protection is an alarm with its cause, a warning a warning, and a full cell only a remark", async () => {
  const cases = {
    "pace-bms": [PACE, { 10: 1 << 10, 11: 1 << 11 }, { 9: 1 << 1 }, { 9: 0b101, 10: 1, 11: 1 << 11 }],
    "eg4-ll": [EG4, { 27: 1 << 10 }, { 26: 1 << 3 }, { 26: 0b11, 27: 0b10 }],
    "renogy-battery": [RENOGY, { 5106: 1 << 13 | 0b1100 }, { 5107: 1 }, { 5106: 1 << 8 | 0b1100, 5107: 0x80a }],
  };
  for (const [name, [words, cold, low, full]] of Object.entries(cases)) {
    const cause = "too cold to charge";
    assert.partialDeepStrictEqual(await valuesOf(name, { ...words, ...cold }), {
      alarm: "alarm",
      alarm_reason: cause,
      may_charge: "no",
      charge_blocked_by: cause,
      may_discharge: "yes",
    });
    assert.partialDeepStrictEqual(await valuesOf(name, { ...words, ...low }), {
      alarm: "warning",
      alarm_reason: "cell voltage low",
      may_discharge: "yes",
    });
    assert.partialDeepStrictEqual(await valuesOf(name, { ...words, ...full }), {
      alarm: "ok",
      charge_blocked_by: "a cell is full",
    });
  }
});

Deno.test("cells that do not add up to the voltage give no reading, as with another make's profile", async () => {
  for (
    const [name, words] of [
      ["pace-bms", { ...PACE, 20: 0 }],
      ["eg4-ll", { ...EG4, 0: 2658 }],
      ["renogy-battery", { ...RENOGY, 5003: 25 }],
      ["pace-bms", EG4],
      ["eg4-ll", PACE],
    ]
  ) {
    const { values, mismatch } = await decode(name, words);
    assert.deepEqual(values, {});
    assert.match(mismatch, /cells add up to/);
  }
  // Cells that are cut to tenths of a volt lose up to that much each.
  assert.equal((await valuesOf("renogy-battery", { ...RENOGY, 5043: 136 })).voltage, 13.6);
});

Deno.test("whatever a battery sends, it gives only quantities that a config may name, and all finite", async () => {
  for (const [name, real] of [["pace-bms", PACE], ["eg4-ll", EG4], ["renogy-battery", RENOGY]]) {
    const offered = [...Object.keys(quantitiesOf(PROFILES[name])), ...PACK_QUANTITIES];
    const damage = fc.func(fc.option(fc.nat(0xffff), { freq: 2 }));
    await check(fc.asyncProperty(damage, fc.nat(7), async (wordAt, every) => {
      const values = await valuesOf(name, (at) => (at % 8 === every ? wordAt(at) : null) ?? real[at] ?? 0);
      assert.deepEqual(Object.keys(values).filter((quantity) => !offered.includes(quantity)), []);
      assert.ok(Object.values(values).every((value) => typeof value === "string" || Number.isFinite(value)));
    }));
  }
});
