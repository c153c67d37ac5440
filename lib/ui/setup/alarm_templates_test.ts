import assert from "node:assert/strict";
import * as fc from "fast-check";
import { check } from "../../../tests/support/helpers.ts";
import { parseConfig } from "../../config/parse_config.ts";
import { converterTo } from "../../model/units.ts";
import {
  doubtAbout,
  expressionsOf,
  limitsOf,
  messageFor,
  metricsFor,
  shownLevel,
  storedLevel,
  TEMPLATES,
} from "./alarm_templates.ts";

const device = (kind, name) => ({ kind, name, status: "online" });
const state = {
  devices: {
    mains: device("meter", "Mains"),
    house: device("battery", "{house.x} ${HOME}"),
    cellar: device("sensor", "Cellar"),
    aft: device("tank", "Aft"),
    fresh: device("tank", "Fresh"),
  },
  metrics: Object.fromEntries(
    [
      ["mains.voltage", 230, "V"],
      ["house.voltage", 52, "V"],
      ["house.temperature", 9, "°C"],
      ["house.soc", 80, "%"],
      ["site.soc", 80, "%"],
      ["cellar.temperature", 4, "°C"],
      ["cellar.voltage", 2.9, "V"],
      ["cellar.battery_voltage", 3, "V"],
      ["cellar.soc", 90, "%"],
      ["aft.level", 40, "%"],
      ["aft.fluid", "black_water", ""],
      ["fresh.level", 40, "%"],
    ].map(([id, value, unit]) => [id, { value, unit }]),
  ),
};

Deno.test("each template offers the metrics that fit, the likeliest first", () => {
  assert.deepEqual(Object.fromEntries(TEMPLATES.map((template) => [template.id, metricsFor(template, state)])), {
    low_battery: ["site.soc", "house.soc", "house.voltage"],
    frost: ["cellar.temperature", "house.temperature"],
    tank_low: ["fresh.level", "aft.level"],
    tank_full: ["aft.level", "fresh.level"],
  });
});

Deno.test("a template's rule is valid config, and is known again", () => {
  for (const template of TEMPLATES) {
    for (const metric of metricsFor(template, state).filter((metric) => metric !== "site.soc")) {
      const [raise, clear] = template.levels(state.metrics[metric].unit, state.metrics[metric].value);
      const limits = { template, metric, raise, clear };
      const rule = {
        id: "a",
        ...expressionsOf(limits),
        for: template.for,
        message: messageFor(template, metric, state),
      };
      const text = JSON.stringify({ posted: Object.keys(state.devices), alarms: [rule] });
      assert.deepEqual(limitsOf(parseConfig("", text, new Map()).alarms[0]), limits);
      assert.equal(clear > raise, template.side === "<");
    }
  }
});

Deno.test("a rule that says more than a form could is left to the editor", () => {
  for (
    const rule of [
      { when: "house.soc <= 20" },
      { when: "house.soc < 20 and site.soc < 20" },
      { when: "house.soc < ${LOW}" },
      { when: "house.voltage > 15" },
      { when: "house.soc < 20", clear: "house.voltage > 13" },
      { when: "house.soc < 20", clear: "house.soc < 10" },
      {},
    ]
  ) assert.equal(limitsOf(rule), undefined, rule.when);
});

Deno.test("a level in the owner's unit comes back as it was typed", () => {
  check(fc.property(fc.integer({ min: -9000, max: 9000 }), fc.constantFrom("°C", "°F", "K"), (hundredths, unit) => {
    const [text, converter] = [String(hundredths / 100), converterTo("°C", unit)];
    assert.equal(shownLevel(storedLevel(text, converter), converter), text);
  }));
  const plain = converterTo("V");
  assert.deepEqual(["11,8", "−2", "", "1e3", "12 A", "12 V", "12v"].map((text) => storedLevel(text, plain)), [
    11.8,
    -2,
    NaN,
    NaN,
    NaN,
    12,
    12,
  ]);
  assert.deepEqual([storedLevel("40 %", converterTo("%")), storedLevel("32 °F", converterTo("°C", "°F"))], [40, 0]);
});

Deno.test("a level that is passed already, or is out of all reach, is remarked on", () => {
  const doubt = (metric, raise, now) => doubtAbout({ template: TEMPLATES[0], metric, raise }, now);
  assert.match(doubt("a.voltage", 12, 3.3), /far past/);
  assert.match(doubt("a.voltage", 12, 52), /never be raised/);
  assert.match(doubt("a.soc", 20, 15), /is past/);
  assert.deepEqual([doubt("a.voltage", 11, 14.6), doubt("a.soc", 5, 100), doubt("a.soc", 20, null)], [
    undefined,
    undefined,
    undefined,
  ]);
});
