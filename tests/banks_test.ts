import assert from "node:assert/strict";
import { ModbusSimulator } from "../lib/sim/modbus_simulator.ts";
import { until } from "./support/helpers.ts";
import { battery, PACE } from "./support/modbus_batteries.ts";
import { Site } from "./support/site.ts";
import { Receiver } from "./support/watched_site.ts";

Deno.test("two packs on one Modbus line are one bank, a protection reaches the owner, and bad cells are no reading", async () => {
  const packs = { 1: { ...PACE }, 2: { ...PACE, 0: 0x10000 - 2468, 2: 70, 5: 20_050 } };
  const asked = [];
  using line = new ModbusSimulator((request) => (asked.push(request), battery(packs[request.unit])(request)), {
    framing: "rtu",
  });
  await using receiver = new Receiver();
  await using site = await Site.start({
    sources: [1, 2].map((unit) => ({
      id: `rack_${unit}`,
      type: "modbus",
      connect: line.url,
      profile: "pace-bms",
      unit,
    })),
    notifiers: [{ id: "phone", type: "webhook", url: receiver.url }],
  });
  await site.untilValue("site.battery_power", -1836.6);
  await site.untilValue("site.soc", 72);
  const { metrics, model } = await site.get("state");
  assert.deepEqual([model.banks, model.doubts], [[{ packs: ["rack_1", "rack_2"], monitors: [] }], []]);
  assert.deepEqual([metrics["rack_1.full_capacity"].unit, "rack_1.cell_16_voltage" in metrics], ["Ah", false]);

  Object.assign(packs[1], { 10: 1, 11: 0x0800 });
  Object.assign(packs[2], { 10: 1 << 10, 11: 0x0800 });
  await site.untilValue("rack_1.remarks", "a cell is full");
  await until("the owner is told", () => receiver.requests.length);
  assert.partialDeepStrictEqual(receiver.requests[0].body, {
    severity: "critical",
    message: "rack_2 reports too cold to charge. Charging is blocked",
  });

  packs[1][1] = 2400;
  await site.untilValue("site.battery_power", null);
  const state = await site.get("state");
  assert.match(state.devices.rack_1.reason, /cells add up to 49.6\d V, but it gives 24 V/);
  assert.equal(state.metrics["rack_1.voltage"].value, 49.61);
  assert.equal(receiver.requests.length, 1);
  assert.ok(asked.every(({ words }) => !words));
});
