import assert from "node:assert/strict";
import { usesOf } from "./uses.ts";

Deno.test("a source is in use wherever one of its devices is named, and nowhere else", () => {
  const config = {
    sources: [{ id: "gx" }, { id: "gx_old" }, { id: "bus", names: { "battery 1": "starter" } }, { id: "shed" }],
    alarms: [{ id: "a", when: "1+gx_battery_2.soc<9" }, { id: "b", when: "gx_old.soc < starter.soc" }],
    controls: [{ id: "heat", switch: "gx_system_0.relay_1" }],
    outputs: [{ url: "https://shed.example.org" }],
    totals: { main: "starter", ignore: "gx_old" },
  };
  assert.deepEqual(config.sources.map(({ id }) => usesOf(config, id)), [
    { alarms: ["a"], isMain: false, others: ["the control “Heat”"] },
    { alarms: ["b"], isMain: false, others: ["the totals"] },
    { alarms: ["b"], isMain: true, others: [] },
    { alarms: [], isMain: false, others: [] },
  ]);
});
