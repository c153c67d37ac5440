import assert from "node:assert/strict";
import { testWith } from "../../../../tests/support/helpers.ts";
import * as made from "../../../../tests/support/inverters.ts";
import { device, highFirst, i16, lowFirst, polling } from "../../../../tests/support/inverters.ts";
import { rover } from "../../../../tests/support/modbus_devices.ts";
import { jsonSample } from "../../../../tests/support/sources.ts";

const SAMPLE = "inverters/vectors.json";

function assertHas(values, expected, what) {
  assert.deepEqual(Object.fromEntries(Object.keys(expected).map((name) => [name, values?.[name]])), expected, what);
}

async function expectValues(unit, source, expected, options) {
  using bench = await polling(unit, source, options);
  assertHas(bench.latest(), expected);
  assert.equal(bench.device("d").reason ?? bench.device("d").warning, undefined);
  return bench;
}

async function expectRefusal(unit, source, reason) {
  using bench = await polling(unit, source, { seconds: 12 });
  assert.deepEqual(bench.readings, []);
  assert.match(bench.device("d").reason, reason);
  return bench;
}

testWith({ sample: SAMPLE }, "real registers read as expected, whether the rest are zeros or refused", async () => {
  const dumps = jsonSample(SAMPLE).filter(({ profile }) => profile && profile !== "sunspec-outback");
  assert.equal(dumps.length, 8);
  for (const { profile, table, registers, expected, derived, device: what } of dumps) {
    for (const strict of [false, true]) {
      using bench = await polling(device({ holding: {}, [table]: registers }, { strict }), profile, { seconds: 20 });
      assertHas(bench.latest(), expected, `${profile}, ${what}`);
    }
    if (!derived) continue;
    const tens = { current: { factor: 10 }, ac_in_power: { factor: 10 }, ac_out_power: { factor: 10 } };
    using coarse = await polling(device({ [table]: registers }), { profile, registers: tens });
    assertHas(coarse.latest(), derived);
  }
});

testWith(
  { sample: SAMPLE },
  "a real OutBack chain gives a device for each block, and its passwords are not read",
  async () => {
    const dumps = jsonSample(SAMPLE).filter(({ profile }) => profile === "sunspec-outback");
    using bench = await polling(
      device({ holding: Object.assign({}, ...dumps.map(({ registers }) => registers)) }),
      "sunspec-outback",
    );
    ["d_charger_3", "d_battery", "d_inverter_1"].forEach((id, i) => assertHas(bench.latest(id), dumps[i + 1].expected));
    assert.deepEqual(bench.requests.filter(({ address, count }) => address < 40_491 && address + count > 40_071), []);
    assert.equal(bench.device("d"), undefined);
  },
);

Deno.test("OutBack: blocks that move are followed, and a device that has gone is not another's", async () => {
  const charger = (
    port,
    watts,
  ) => [64111, 26, port, 0xffff, 0xffff, 0, 0, 0xffff, 507, 872, 79, 4, 2, watts, ...Array(14).fill(0)];
  const chain = (...blocks) => {
    const words = [0x5375, 0x6e53, ...blocks.flat(), 0xffff, 0];
    return device({ holding: Object.fromEntries(words.map((word, i) => [40_000 + i, word])) }, { strict: true });
  };
  using bench = await polling(chain(charger(3, 400), charger(4, 900)), {
    profile: "sunspec-outback",
    registers: { charger_power: { factor: 2 } },
  });
  bench.unit = chain(charger(4, 900), [64115, 1, 1]);
  await bench.run(30);
  assert.deepEqual([bench.seen("d_charger_3", "power"), bench.seen("d_charger_4", "power")], [[800], [1800]]);
  assert.match(bench.device("d_charger_3").reason, /no longer hears/);
  assert.match(JSON.stringify(bench.device("d_charger_4")), /split-phase Radian/);
  await expectRefusal(made.deye(), "sunspec-outback", /not a SunSpec device/);
});

Deno.test("Deye: signs, sums, and counters whose words lie apart", async () => {
  await expectValues(made.deye(), "deye-hybrid", {
    power: 2300,
    current: 43.31,
    array_power: 2000,
    ac_in_power: -200,
    ac_in_frequency: 50.01,
    ac_in_energy: 13_516.8,
    array_energy: 7000.1,
    generator_power: 1500,
    generator_energy: 6555.1,
    temperature: 41.2,
    smart_load_power: undefined,
    alarm: "ok",
  });
});

Deno.test("Deye: the generator's port counts as what it is set up for", async () => {
  const none = { generator_power: undefined, generator_energy: undefined };
  await expectValues(made.deye({ 235: 1 }), "deye-hybrid", { ...none, smart_load_power: 1500, array_power: 2000 });
  await expectValues(made.deye({ 235: 2 }), "deye-hybrid", { ...none, microinverter_power: 1500, array_power: 3500 });
});

Deno.test("Deye: no grid is a remark, and the first and last of 64 faults are both told", async () => {
  await expectValues(made.deye({ 105: 1 << 2 }), "deye-hybrid", {
    faults: "none",
    alarm: "ok",
    remarks: "F35 no grid",
  });
  await expectValues(made.deye({ 101: 2, 103: 1, 105: 1 << 2, 106: 0x8000 }), "deye-hybrid", {
    faults: "F01, F64 too hot",
    alarms: "fan",
    alarm: "alarm",
    alarm_reason: "F01, F64 too hot",
  });
});

Deno.test("Deye: the type code chooses the scales, and the wrong map gives no numbers", async () => {
  await expectValues(made.deye3p(), "deye-hybrid-3p", { voltage: 51.24, power: -721, array_power: 300 });
  const high = { voltage: 512.4, power: -7710, current: -15.09, array_power: 3000 };
  await expectValues(made.deye3p({ 0: 0x0601, 594: 100, 595: 50 }), "deye-hybrid-3p", high);
  await expectValues(
    made.deye3p({ 0: 9, 594: 100, 595: 50 }),
    { profile: "deye-hybrid-3p", variant: "High voltage" },
    high,
  );
  using unknown = await polling(made.deye3p({ 0: 9 }), "deye-hybrid-3p");
  assert.match(JSON.stringify(unknown.device("d")), /type code, 9, is not one/);

  await expectRefusal(made.deye3p(), "deye-hybrid", /Use the profile deye-hybrid-3p/);
  await expectRefusal(made.deye(), "deye-hybrid-3p", /Use the profile deye-hybrid\./);
  await expectRefusal(device({ holding: {} }), "deye-hybrid", /only zeros/);
});

Deno.test("Deye: a lost reply to the type code chooses no scale, and a spell of zeros is a gap", async () => {
  const high = made.deye3p({ 0: 6 });
  using bench = await polling((request) => request.address === 0 ? undefined : high(request), "deye-hybrid-3p");
  for (const unit of [high, device({ holding: {} }), high]) {
    bench.unit = unit;
    await bench.run(15);
  }
  assert.deepEqual(bench.seen("d", "voltage").filter((volts) => volts !== null), [512.4]);
  assert.equal(bench.latest().voltage, 512.4);
});

Deno.test("LuxPower: differences, sums, blocks of 40, and a generator only on the models that have one", async () => {
  const bench = await expectValues(made.luxpower(), "luxpower", {
    power: -1040,
    current: -20,
    soc: 80,
    soh: 99,
    array_power: 650,
    array_energy: 7001.3,
    ac_load_power: 1600,
    generator_power: 2200,
    alarm: "ok",
    remarks: "W16 no grid",
  });
  assert.ok(bench.requests.every((request) => !bench.unit(request).exception));
  for (const code of [54, 7]) await expectValues(made.luxpower({}, code), "luxpower", { generator_power: undefined });
  const onGrid = { 0: 0x14, 16: 1620, 24: 0, 26: 300 };
  await expectValues(made.luxpower(onGrid), "luxpower", { ac_in_power: -300, ac_out_power: 0, ac_load_power: 1320 });
  await expectRefusal(made.luxpower({}, 50), "luxpower", /GridBOSS/);
});

Deno.test("Growatt: it gets its 850 ms, and its battery's power is kept to what can be", async () => {
  const expected = {
    power: 1050,
    current: 20,
    voltage: 52.5,
    array_power: 2100.5,
    array_energy: 7001,
    ac_out_power: 900,
  };
  const bench = await expectValues(made.growatt(), "growatt-spf", expected, { pause: 850, seconds: 30 });
  assert.deepEqual(bench.requests.filter((request) => request.isEarly || bench.unit(request).exception), []);
  assert.ok(bench.readings.length >= 9);
  await expectValues(made.growatt({ 0: 5, ...highFirst(77, 10_500) }), "growatt-spf", { power: 1050 });
  await expectValues(made.growatt({ 0: 2, ...highFirst(77, 10_500) }), "growatt-spf", { power: -1050 });
  await expectValues(made.growatt({ 40: 7, 44: 0 }), "growatt-spf", { error_code: 7, alarm_reason: "overload" });
  using junk = await polling(made.growatt(highFirst(77, 0x7000_0000)), "growatt-spf");
  assertHas(junk.latest(), { power: null, current: null, voltage: 52.5 });
});

Deno.test("SRNE: what a firmware lacks is no fault, and a sum takes what there is", async () => {
  const early = { current: 12.5, power: 650, array_power: 1200, ac_out_power: 480, array_energy: 7000.1 };
  await expectValues(made.srne(), "srne-hybrid", { ...early, ac_in_power: undefined, array_2_power: undefined });
  const later = { 0x10f: 2000, 0x110: 15, 0x111: 300, 0x232: 20, 0x23a: i16(-700), 0x205: 58 };
  await expectValues(made.srne(later), "srne-hybrid", {
    array_power: 1500,
    ac_out_power: 500,
    ac_in_power: 700,
    alarm_reason: "BMS link lost",
  });
});

Deno.test("an SRNE and a Rover do not pass for each other, and a Growatt is not asked for an SRNE's counters", async () => {
  await expectRefusal(made.srne(), "renogy-rover", /Use the profile srne-hybrid/);
  await expectRefusal(rover, "srne-hybrid", /Is the profile right/);
  const { requests } = await expectRefusal(made.growatt(), "srne-hybrid", /only zeros/);
  assert.ok(requests.every(({ address }) => address < 30_000));
  await expectValues((request) => request.address < 0x100 ? undefined : rover(request), {
    profile: "renogy-rover",
    registers: { energy: false },
  }, { voltage: 13.2 });
});

Deno.test("a cable that has been out for a moment is not taken to be in the same inverter", async () => {
  const swap = async (bench, unit, secondsOut) => {
    bench.unit = undefined;
    await bench.run(secondsOut);
    [bench.unit, bench.requests.length, bench.readings.length] = [unit, 0, 0];
    await bench.run(20);
  };
  using lux = await polling(made.luxpower(), "luxpower");
  await swap(lux, made.luxpower({ 123: 47_000 }, 54), 4);
  assert.deepEqual(lux.seen("d", "generator_power"), [null]);
  for (const secondsOut of [0, 4]) {
    using srne = await polling(made.srne(), "srne-hybrid");
    await swap(srne, made.growatt(), secondsOut);
    assert.deepEqual(srne.requests.filter(({ address }) => address >= 30_000), []);
  }
});

Deno.test("MidNite: a battery temperature and a shunt only where they are fitted", async () => {
  const common = { voltage: 27.1, power: 677, array_power: 705.9, state: "bulk", energy_today: 3.4, alarm: "ok" };
  await expectValues(made.midnite(), "midnite-classic", {
    ...common,
    battery_temperature: undefined,
    remarks: "current limit",
  });
  await expectValues(made.midnite(lowFirst(4129, 1 << 13 | 1 << 16)), "midnite-classic", {
    battery_temperature: 25,
    alarm_reason: "ground fault",
  });
  await expectValues(made.midnite({ 4164: 0x5201 }), "midnite-whizbang", { current: -4.2, power: -113.8, soc: 88 });
  await expectRefusal(made.midnite(), "midnite-whizbang", /reads no shunt/);
});

Deno.test("meters are asked only what they take", async () => {
  const mains = { ac_voltage: 230.2, energy: 1234.56, exported_energy: 7.5, frequency: 50 };
  for (
    const [unit, profile, expected] of [
      [made.sdm120(), "eastron-sdm120", { ...mains, power: -560.5 }],
      [made.sdm630(), "eastron-sdm630", { ...mains, power: 1800 }],
      [made.pzem(), "peacefair-pzem-017", { voltage: 26.5, power: 6625, energy: 70.001, high_voltage_alarm: "alarm" }],
    ]
  ) {
    const { requests } = await expectValues(unit, profile, expected);
    assert.deepEqual(requests.filter((request) => unit(request).exception), []);
  }
  await expectRefusal(made.sdm630(), "eastron-sdm120", /three-phase meter/);
});
