import assert from "node:assert/strict";
import { shortfallWords, verdictOf } from "./drift_words.ts";
import { remarksOf } from "./pack_words.ts";

const said = (values) =>
  remarksOf({ metric: (name) => name in values ? { value: values[name] } : undefined }).map(({ text }) => text);

Deno.test("a block is explained by the best reason that the battery gives, and that reason is said once", () => {
  const healthy = { may_charge: "yes", charge_blocked_by: "none", alarm: "ok", balancing: "no", modules_offline: 0 };
  assert.deepEqual(said(healthy), []);
  const full = "a cell is full";
  assert.deepEqual(said({ charge_blocked_by: full, remarks: full }), ["Charging is blocked: a cell is full."]);
  const cold = "too cold to charge";
  assert.deepEqual(said({ may_charge: "no", charge_blocked_by: cold, alarm: "alarm", alarm_reason: cold }), [
    "Charging is blocked: too cold to charge.",
  ]);
  assert.deepEqual(said({ may_discharge: "no", alarm: "alarm", alarm_reason: "low_voltage" }), [
    "Discharging is blocked, and the battery reports low voltage.",
  ]);
  assert.deepEqual(said({ may_charge: "no", charge_blocked_by: "unknown" }), [
    "Charging is blocked. No reason is given.",
  ]);
  assert.deepEqual(said({ may_charge: "yes", max_charge_current: 0 }), [
    "Charging is blocked: the battery has set its limit to 0 A.",
  ]);
  assert.deepEqual(
    said({ alarm: "warning", alarm_reason: "none", warning_reason: "high_voltage", balancer: "balancing" }),
    [
      "Warning: high voltage.",
      "Balancing.",
    ],
  );
});

/** Of a pack whose second cell is so many mV off at each end. Null is an end that is not judged. */
function drift(full, empty, spread) {
  const end = (off) => ({
    samples: [],
    lately: off === null
      ? undefined
      : { spread: spread ?? Math.abs(off), distances: [0, off, 0], outliers: off ? [2] : [] },
  });
  return { cells: [1, 2, 3], judged_by: "voltage", days: 1, full: end(full), empty: end(empty) };
}

Deno.test("a verdict tells a weak cell from one that is out of balance, and owns up to an end that it lacks", () => {
  for (
    const [given, status, words] of [
      [drift(60, -80), "watch", /^Cell 2 is 60 mV high near full and 80 mV low near empty. .*holds less/],
      [drift(60, 40), "watch", /balancing may put right/],
      [drift(-60, -80), "watch", /lags behind/],
      [drift(0, -80), "watch", /^Cell 2 is 80 mV low near empty. It empties first/],
      [drift(0, 80), "even", /^No cell is falling behind/],
      [drift(0, null), "even", /Near empty there is not enough to go by/],
      [drift(60, null), "watch", /Near empty there is not enough to go by/],
      [drift(0, 0, 140), "watch", /140 mV apart near full .* wide/],
      [drift(null, null), "unknown", /not enough history/],
    ]
  ) {
    const verdict = verdictOf(given);
    assert.equal(verdict.status, status);
    assert.match(verdict.sentences.join(" "), words);
  }
  assert.match(shortfallWords(drift(0, null), "empty"), /not been near empty \(a cell at 3.2 V or less\)/);
});
