import assert from "node:assert/strict";
import * as fc from "fast-check";
import { check, samplePath, testWith } from "../../../../tests/support/helpers.ts";
import { isName } from "../../../model/reading.ts";
import { decodeProfile } from "../decode.ts";
import { planReads } from "../plan.ts";
import { quantitiesOf, termsOf, wordCount } from "../profile.ts";
import { PROFILES } from "./mod.ts";

function decode(name, wordAt) {
  const read = typeof wordAt === "function" ? wordAt : (address) => wordAt[address] ?? 0;
  const words = Object.entries(PROFILES[name].registers)
    .map((
      [quantity, register],
    ) => [quantity, Array.from({ length: wordCount(register) }, (_, i) => read(register.address + i))]);
  return decodeProfile(PROFILES[name], new Map(words)).values;
}

function expectValues(name, memory, expected) {
  const values = decode(name, memory);
  assert.deepEqual(Object.fromEntries(Object.keys(expected).map((quantity) => [quantity, values[quantity]])), expected);
}

Deno.test("every profile publishes what it declares, by valid names, as finite numbers, whatever the device sends", () => {
  for (const [name, profile] of Object.entries(PROFILES)) {
    const declared = Object.keys(quantitiesOf(profile));
    assert.ok(declared.every(isName));
    const used = [
      ...Object.keys(profile.identify ?? {}),
      ...profile.proof ?? [],
      ...Object.values(profile.computed ?? {}).flat().flatMap(termsOf),
      ...Object.values(profile.registers).flatMap(({ times = [], only_if = [] }) => [...times, ...only_if.slice(0, 1)]),
    ];
    const known = { ...profile.registers, ...profile.computed, ...profile.probes };
    assert.deepEqual(used.filter((quantity) => !(quantity in known)), []);
    check(
      fc.property(fc.func(fc.nat(0xffff)), (wordAt) => {
        const values = decode(name, wordAt);
        assert.deepEqual(Object.keys(values).sort(), declared.toSorted());
        assert.ok(
          Object.values(values).every((value) => value === null || typeof value === "string" || Number.isFinite(value)),
        );
      }),
      30,
    );
  }
});

Deno.test("a poll of a TriStar, a Rover or a GX service is one request", () => {
  for (const name of Object.keys(PROFILES).filter((name) => /^(tristar|renogy-rover|victron)/.test(name))) {
    assert.equal(planReads(PROFILES[name]).length, 1, name);
  }
});

Deno.test("TriStar 600 V: output power is 58, today's energy a plain integer, and NaN an absent sensor", () => {
  expectValues("tristar-mppt-600v", {
    24: 0x5290,
    28: 0x4c0c,
    37: 0x7e00,
    45: 0x10,
    50: 10,
    58: 0x62a4,
    59: 0x6300,
    68: 4210,
  }, {
    voltage: 52.5,
    current: 16.1875,
    power: 850,
    array_power: 896,
    battery_temperature: null,
    state: "fixed",
    energy_today: 4.21,
    faults: "array_overvoltage",
  });
  assert.equal(decode("tristar-mppt-600v", { 24: 0x7000 }).voltage, null);
});

Deno.test("TriStar 150 V: the vendor's worked example gives 13.25 V", () => {
  expectValues("tristar-mppt", {
    0: 0x007b,
    1: 0xe041,
    2: 80,
    24: 0x0db0,
    28: 0xf000,
    35: 0xfffb,
    37: 0x80,
    58: 10_000,
  }, {
    voltage: 13.25,
    current: -10,
    power: 756.1,
    temperature: -5,
    battery_temperature: null,
  });
  assert.equal(decode("tristar-mppt", { 24: 0x0db0 }).voltage, null);
});

Deno.test("GX: energy is 301 and 302, consumed is positive, and a zero that means nothing is no value", () => {
  expectValues("victron-battery", {
    259: 1328,
    261: 0xff85,
    265: 352,
    266: 874,
    280: 1,
    281: 2362,
    301: 100,
    302: 205,
    303: 72,
  }, {
    voltage: 13.28,
    current: -12.3,
    power: -163.3,
    consumed: 35.2,
    soc: 87.4,
    discharged_energy: 10,
    charged_energy: 20.5,
    time_to_go: 7200,
    starter_voltage: null,
    temperature: null,
  });
  expectValues("victron-battery", { 256: 0xffff, 257: 0x15a0, 258: 1 }, { power: -60_000, time_to_go: null });
  expectValues("victron-dcsource", { 4200: 5210, 4201: 105, 4204: 1, 4205: 0 }, { power: 547.1, energy: 655.36 });
  expectValues("victron-vebus", { 23: 45, 24: 5, 31: 9 }, { ac_out_power: 500, state: "inverting" });
  expectValues("victron-tank", { 3002: 2000, 3004: 625, 3006: 1250 }, { capacity: 200, level: 62.5, volume: 125 });
  expectValues("victron-tank", { 3002: 2000, 3007: 1 }, { level: null, status: "open_circuit" });
  expectValues("victron-temperature", { 3304: 0 }, { temperature: 0, humidity: null });
});

Deno.test("EPEver has the low word first, and Renogy's temperatures have a sign bit", () => {
  expectValues("epever-tracer", { 0x3102: 0x86a0, 0x3103: 1, 0x311a: 85, 0x3201: 0x0009, 0x3312: 12_345 }, {
    array_power: 1000,
    soc: 85,
    state: "boost",
    energy: 123.45,
  });
  expectValues("renogy-rover", { 0x101: 132, 0x103: 0x1985, 0x120: 0x8005, 0x11c: 1, 0x11d: 4464 }, {
    voltage: 13.2,
    temperature: 25,
    battery_temperature: -5,
    state: "float",
    load_state: "on",
    energy: 70,
  });
});

/** What each quantity is on the GX's D-Bus, and the factor from the GX's unit and sign to Skerry's. */
const COMMON = {
  voltage: "/Dc/0/Voltage",
  current: "/Dc/0/Current",
  temperature: "/Dc/0/Temperature",
  state: "/State",
  mode: "/Mode",
  status: "/Status",
};
const phases = (name, path) => Object.fromEntries([1, 2, 3].map((n) => [`${name}_l${n}`, path.replace("#", `L${n}`)]));
const PATHS = {
  system: {
    voltage: "/Dc/Battery/Voltage",
    current: "/Dc/Battery/Current",
    power: "/Dc/Battery/Power",
    soc: "/Dc/Battery/Soc",
    state: "/Dc/Battery/State",
    consumed: ["/Dc/Battery/ConsumedAmphours", -1],
    time_to_go: "/Dc/Battery/TimeToGo",
    pv_power: "/Dc/Pv/Power",
    pv_current: "/Dc/Pv/Current",
    charger_power: "/Dc/Charger/Power",
    dc_load_power: "/Dc/System/Power",
    inverter_power: "/Dc/Vebus/Power",
    ac_source: "/Ac/ActiveIn/Source",
    relay_1: "/Relay/0/State",
    relay_2: "/Relay/1/State",
    inverter_current: "/Dc/Vebus/Current",
    ...phases("pv_on_output", "/Ac/PvOnOutput/#/Power"),
    ...phases("pv_on_grid", "/Ac/PvOnGrid/#/Power"),
    ...phases("pv_on_genset", "/Ac/PvOnGenset/#/Power"),
    ...phases("ac_load", "/Ac/Consumption/#/Power"),
    ...phases("grid", "/Ac/Grid/#/Power"),
    ...phases("generator", "/Ac/Genset/#/Power"),
  },
  battery: {
    power: "/Dc/0/Power",
    narrow_power: "/Dc/0/Power",
    soc: "/Soc",
    consumed: ["/ConsumedAmphours", -1],
    time_to_go: "/TimeToGo",
    starter_voltage: "/Dc/1/Voltage",
    discharged_energy: "/History/DischargedEnergy",
    charged_energy: "/History/ChargedEnergy",
    alarm: "/Alarms/Alarm",
    relay: "/Relay/0/State",
  },
  dcsource: { energy: "/History/EnergyOut" },
  solarcharger: {
    array_voltage: "/Pv/V",
    array_current: "/Pv/I",
    array_power: "/Yield/Power",
    wide_array_power: "/Yield/Power",
    battery_temperature: "/Dc/0/Temperature",
    energy: "/Yield/User",
    energy_today: "/History/Daily/0/Yield",
    error_code: "/ErrorCode",
  },
  vebus: {
    ac_in_voltage: "/Ac/ActiveIn/L1/V",
    ac_in_current: "/Ac/ActiveIn/L1/I",
    ac_in_frequency: "/Ac/ActiveIn/L1/F",
    ac_out_voltage: "/Ac/Out/L1/V",
    ac_out_current: "/Ac/Out/L1/I",
    ac_out_frequency: "/Ac/Out/L1/F",
    current_limit: "/Ac/ActiveIn/CurrentLimit",
    error_code: "/VebusError",
    temperature_alarm: "/Alarms/HighTemperature",
    low_battery_alarm: "/Alarms/LowBattery",
    overload_alarm: "/Alarms/Overload",
    ...phases("ac_in", "/Ac/ActiveIn/#/P"),
    ...phases("ac_out", "/Ac/Out/#/P"),
  },
  tank: { level: "/Level", volume: ["/Remaining", 1000], capacity: ["/Capacity", 1000], fluid: "/FluidType" },
  temperature: {
    temperature: "/Temperature",
    humidity: "/Humidity",
    pressure: "/Pressure",
    sensor_voltage: "/BatteryVoltage",
  },
};

testWith(
  { sample: "modbus/gx-attributes.csv" },
  "every GX register has the path, type and scale of Victron's own list",
  () => {
    const rows = Deno.readTextFileSync(samplePath("modbus/gx-attributes.csv")).trim().split(/\r?\n/).map((line) =>
      line.split(",")
    );
    const types = { uint16: "u16", int16: "i16", uint32: "u32", int32: "i32", "INTERNAL[1]": "i16" };
    const width = (type) => Number(/\[(\d+)\]/.exec(type)?.[1] ?? /\d+/.exec(type)[0] / 16);
    for (const [name, profile] of Object.entries(PROFILES).filter(([name]) => name.startsWith("victron-"))) {
      const service = name.replace("victron-", "");
      const ofService = rows.filter((row) => row[0] === `com.victronenergy.${service}`);
      for (const [quantity, register] of Object.entries(profile.registers)) {
        const [, path, , choices, , type, scale] = ofService.find((row) => Number(row[4]) === register.address);
        const [wantedPath, factor = 1] = [PATHS[service][quantity] ?? COMMON[quantity]].flat();
        assert.deepEqual([wantedPath, register.type ?? "u16", (register.divisor ?? 1) * factor], [
          path,
          types[type],
          Number(scale || 1),
        ], `${name} ${quantity}`);
        for (const [, code] of register.enum ? choices.matchAll(/(\d+)=/g) : []) {
          assert.ok(
            code in register.enum || register.absent?.includes(Number(code)),
            `${name} ${quantity} has no word for ${code}`,
          );
        }
      }
      const mapped = new Set(
        ofService.flatMap((row) => Array.from({ length: width(row[5]) }, (_, i) => Number(row[4]) + i)),
      );
      for (const { address, count } of planReads(profile)) {
        for (let at = address; at < address + count; at++) assert.ok(mapped.has(at), `${name} reads the hole at ${at}`);
      }
    }
  },
);

Deno.test("GX: the zeros of an unknown charge, or of a device that has left, are no values", () => {
  expectValues("victron-battery", { 259: 1280 }, { soc: null, consumed: null, current: 0, power: 0 });
  expectValues("victron-battery", {}, { current: null, power: null, charged_energy: null });
  expectValues("victron-system", { 840: 128, 841: 20, 842: 26 }, { soc: null, current: 2, power: 26 });
  expectValues("victron-system", { 840: 128, 843: 100 }, { current: 0, power: 0, consumed: 0, state: "idle" });
  for (const voltage of [0, 128]) {
    expectValues("victron-system", { 840: voltage }, { current: null, power: null, soc: null, state: null });
  }
  expectValues("victron-solarcharger", {}, { current: null, array_power: null, energy: null, energy_today: null });
  expectValues("victron-solarcharger", { 771: 1280 }, { power: 0, array_power: 0, energy_today: 0 });
});

Deno.test("GX: a power that is too large for its 16 bits is read whole", () => {
  expectValues("victron-solarcharger", { 789: 4464, 793: 7000 }, { array_power: 7000 });
  expectValues("victron-solarcharger", { 789: 4464, 793: 446 }, { array_power: 446.4 });
  expectValues("victron-solarcharger", { 771: 5400, 772: 1270, 789: 4464 }, { array_power: 7000 });
  expectValues("victron-system", { 840: 500, 841: 8000, 842: 0x7ffe, 843: 50 }, { power: 40_000 });
  check(fc.property(fc.integer({ min: -120_000, max: 120_000 }), (watts) => {
    const [amps, word] = [Math.round(watts / 5) & 0xffff, watts & 0xffff];
    const system = decode("victron-system", { 840: 500, 841: amps, 842: word, 843: 50, 865: amps, 866: word });
    const battery = decode("victron-battery", { 259: 5000, 261: amps, 258: word });
    for (const read of [system.power, system.inverter_power, battery.power]) assert.ok(Math.abs(read - watts) <= 3);
  }));
});
