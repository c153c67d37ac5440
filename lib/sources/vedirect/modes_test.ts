import assert from "node:assert/strict";
import { Bench, sourcesOf } from "../../../tests/support/sources.ts";
import { VeDirectSimulator } from "../../sim/vedirect_simulator.ts";
import { runVeDirect } from "./source.ts";

const MODE = 0x0200;
const INVERTER = { "PID": "0xA231", "SER#": "HQ1", "V": 52_000, "AC_OUT_V": 23_000 };

/** A device whose TEXT and whose register show the same mode. `blocks` is given that. */
function deviceOf(blocks, mode) {
  const registers = { [MODE]: [mode] };
  return Object.assign(new VeDirectSimulator(() => blocks(registers[MODE][0]), registers), {
    code: () => registers[MODE][0],
  });
}

async function benchWith(device, keys) {
  const bench = new Bench().plug("/a", device);
  const offer = (port) => bench.port = port;
  runVeDirect(sourcesOf(`[{ id: a, type: vedirect, connect: /a, ${keys} }]`), { ...bench.context, offer });
  await bench.run(4);
  return bench;
}

for (
  const [what, blocks, two, on] of [
    ["a plain inverter", (MODE) => [{ ...INVERTER, MODE }], "on", 2],
    ["an inverter with an array", (MODE) => [{ ...INVERTER, PPV: 0, MODE }], "inverter_only", 3],
    ["one whose mode is in a later block", (MODE) => [{ ...INVERTER, PPV: 0 }, { MODE }], "inverter_only", 3],
    ["a Multi RS without an array", (MODE) => [{ ...INVERTER, PID: "0xA440", MODE }], "inverter_only", 3],
    [
      "a Multi RS that looks like a charger",
      (MODE) => [{ PID: "0xA44F", V: 52_000, PPV: 0, MODE }],
      "inverter_only",
      3,
    ],
    ["a solar charger", (MODE) => [{ PID: "0xA053", V: 13_000, PPV: 0, MODE }], "on", 1],
  ]
) {
  Deno.test(`${what}: mode 2 reads as ${two}, and on is sent as ${on}`, async () => {
    const device = deviceOf(blocks, 2);
    using byText = await benchWith(device, "");
    using byRegister = await benchWith(device, "registers: [mode]");
    assert.deepEqual([byText.seen("a", "mode"), byRegister.seen("a", "mode")], [[two], [two]]);
    for (const [value, code] of [["off", 4], ["on", on]]) {
      const held = byRegister.port.write({
        device: "a",
        quantity: "mode",
        value,
        signal: new AbortController().signal,
      });
      await byRegister.run(2);
      assert.deepEqual([await held, device.code()], [value, code]);
    }
  });
}

Deno.test("an inverter that only charges just now does not read as on", async () => {
  using bench = await benchWith(deviceOf((MODE) => [{ ...INVERTER, PPV: 0, MODE }], 1), "registers: [mode]");
  assert.deepEqual(bench.seen("a", "mode"), ["charger_only"]);
});

Deno.test("a plain inverter on the cable that a Multi RS had gets its own modes", async () => {
  using bench = await benchWith(deviceOf((MODE) => [{ ...INVERTER, PID: "0xA442", MODE }], 2), "serial: any");
  await bench.plug("/a", deviceOf((MODE) => [{ ...INVERTER, MODE }], 2)).run(4);
  assert.deepEqual(bench.seen("a", "mode"), ["inverter_only", "on"]);
});
