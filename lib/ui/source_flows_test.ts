import assert from "node:assert/strict";
import { ModelledSite } from "../../tests/support/modelled_site.ts";
import { seriesOf } from "./history/energy_series.ts";
import { kwhProduced } from "./source_flows.ts";

const withChargers = (count) =>
  new ModelledSite(
    Object.fromEntries(Array.from({ length: count }, (_, i) => [`c${i}`, ["charger", { power: 100 * 2 ** i }]])),
  ).run().bus.state();

Deno.test("the day's production is what its bars add up to, also when a counter went on through an outage", () => {
  for (const count of [1, 2, 8]) {
    const state = withChargers(count);
    for (
      const [energy, expected] of [
        [{ "c0.energy": 0.38, "site.production": 0.31 }, 0.38],
        [{ "c0.energy": 0.38 }, 0.38],
        [{ "c0.energy": 2, "site.production": 2.05 }, 2],
        [{ "c0.energy": 1, "gone.energy": 3, "site.production": 4 }, 4],
      ]
    ) {
      assert.equal(kwhProduced(state, energy), expected);
      const bars = seriesOf(state, [{ from: 0, energy, reverse: {} }]);
      assert.equal(bars.reduce((sum, { values }) => sum + values[0], 0), expected);
    }
  }
});

Deno.test("the site's own total stands where it is a formula, or where the sources are not known", () => {
  const state = withChargers(1);
  const energy = { "c0.energy": 0.38, "site.production": 0.31 };
  assert.equal(kwhProduced({ ...state, model: { ...state.model, replaced: ["production"] } }, energy), 0.31);
  assert.equal(kwhProduced({ ...state, model: undefined, link: { status: "offline" } }, energy), 0.31);
  assert.equal(kwhProduced(state, { "site.production": 0.05 }), 0.05);
  assert.equal(kwhProduced(state, undefined), undefined);
});
