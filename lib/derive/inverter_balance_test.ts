import assert from "node:assert/strict";
import { gunzipSync } from "node:zlib";
import { samplePath, testWith } from "../../tests/support/helpers.ts";
import { hybrid, voltronic } from "../../tests/support/all_in_one.ts";
import { InverterBalance } from "./inverter_balance.ts";
import { SiteMemory } from "./site_memory.ts";
import { Survey } from "./survey.ts";

/** The check alone, since days of it are run. */
class Check {
  #balance = new InverterBalance();
  #memory = new SiteMemory();
  doubts = [];
  /** Every message so far. */
  told = new Set();

  constructor(factors) {
    this.factors = factors;
  }

  run(seconds, ...units) {
    const devices = units.map((_, n) => ({ id: `i${n}`, kind: "inverter", quantities: {} }));
    const metrics = Object.fromEntries(
      units.flatMap((values, n) =>
        Object.entries(values).map(([name, value]) => [`i${n}.${name}`, { value, stale: false }])
      ),
    );
    const known = { config: {}, memory: this.#memory, originOf: () => ({ factors: this.factors }) };
    const survey = new Survey(devices, { metrics }, known);
    for (let i = 0; i < seconds; i++) {
      this.doubts = this.#balance.doubts(survey);
      for (const { message } of this.doubts) this.told.add(message);
    }
    return this;
  }

  get lines() {
    return this.doubts.flatMap(({ fixes }) => fixes.map(({ config }) => config));
  }
}

const times = (values, factors) =>
  Object.fromEntries(
    Object.entries(values).map(([name, value]) => [name, name in factors ? value * factors[name] : value]),
  );
const [NIGHT, NOON] = [hybrid({ battery: -900, grid: 0 }), hybrid({ solar: 4000, battery: 1500, grid: -1700 })];
const CHARGING = hybrid({ grid: 3000, battery: 1800 });

Deno.test("a wrong sign or scale is named, with the line that corrects it", () => {
  for (
    const [wrong, values, line, words] of [
      [{ power: -1, current: -1 }, NIGHT, "{ power: { factor: -1 } }", /battery power has the wrong sign/],
      [{ ac_in_power: -1 }, CHARGING, "{ ac_in_power: { factor: -1 } }", /ac_in_power has the wrong sign/],
      [{ ac_in_power: -1 }, NOON, "{ ac_in_power: { factor: -1 } }", /ac_in_power has the wrong sign/],
      [
        { ac_in_power: 0.1, ac_out_power: 0.1 },
        CHARGING,
        "{ ac_in_power: { factor: 10 }, ac_out_power: { factor: 10 } }",
        /a tenth/,
      ],
      [{ ac_out_power: 0.1 }, NIGHT, "{ ac_out_power: { factor: 10 } }", /ac_out_power has a tenth/],
      [{ array_power: 10 }, NOON, "{ array_power: { factor: 0.1 } }", /array_power has ten times/],
      [{ current: 0.1 }, NIGHT, "{ current: { factor: 10 } }", /not its voltage times its current/],
    ]
  ) {
    const check = new Check({}).run(100, times(values, wrong));
    assert.deepEqual(check.doubts, [], "too soon");
    check.run(540, times(values, wrong));
    assert.deepEqual(check.lines.slice(0, 1), [`registers: ${line}`]);
    assert.match(check.doubts[0].message, words);
    assert.deepEqual(check.run(300, values).doubts, []);
  }
});

Deno.test("the line keeps the factors that the config has, and following it ends the warning at once", () => {
  const check = new Check({ power: -1, ac_out_power: 10 }).run(140, times(NIGHT, { power: -1, current: -1 }));
  assert.deepEqual(check.lines, ["registers: { power: { factor: 1 }, ac_out_power: { factor: 10 } }"]);
  check.factors = { power: 1, ac_out_power: 10 };
  assert.deepEqual(check.run(1, NIGHT).doubts, []);
});

Deno.test("a source that takes no such line gets the correction in words", () => {
  const { doubts: [{ message, fixes }] } = new Check().run(140, times(NIGHT, { power: -1, current: -1 }));
  assert.match(message, /multiply power by -1 where it is read/);
  assert.deepEqual(fixes, []);
});

Deno.test("a sign that is wrong only at times gets no line", () => {
  const charging = times(hybrid({ solar: 3000, battery: 2000 }), { power: -1, current: -1 });
  const check = new Check({}).run(300, NIGHT).run(640, charging);
  assert.match(check.doubts[0].message, /wrong sign at times/);
  assert.deepEqual(check.lines, []);
});

Deno.test("energy from nowhere is told even if no factor explains it", () => {
  const check = new Check({}).run(640, { ...hybrid({ solar: 0, battery: 300 }), ac_out_power: 2000 });
  assert.match(check.doubts[0].message, /more comes out of it than goes in/);
});

Deno.test("no load on the grid, units that feed each other, and readings out of step raise nothing", () => {
  const blind = { ...hybrid({ grid: 800, battery: -800 }), ac_out_power: 0 };
  assert.deepEqual([...new Check({}).run(1500, blind).told], []);
  const [giving, taking] = [-1000, 950].map((battery) => ({ ...hybrid({ battery }), ac_out_power: 5 }));
  assert.deepEqual([...new Check({}).run(700, giving, taking).told], []);
  const check = new Check({});
  for (let i = 0; i < 30; i++) check.run(5, { ...NIGHT, ac_out_power: 3000 }).run(40, NIGHT);
  assert.deepEqual([...check.told], []);
});

Deno.test("whole amperes raise nothing, at any load, on the grid or off it", () => {
  const check = new Check({});
  for (const solar of [0, 431, 2500]) {
    for (const load of [0, 45, 260, 499, 3000]) {
      check.run(200, voltronic({ solar, load, battery: 0.95 * solar - load / 0.92 - 50 }));
      check.run(40, voltronic({ solar, load, battery: 1500, onGrid: true }));
    }
  }
  assert.deepEqual([...check.told], []);
});

const SAMPLE = "telemetry/opencem-inverter.csv.gz";

testWith(
  { sample: SAMPLE },
  "two days of a real inverter raise nothing, until its battery's sign is left as sent",
  () => {
    const [names, ...lines] = gunzipSync(Deno.readFileSync(samplePath(SAMPLE))).toString().trim().split(/\r?\n/)
      .map((line) => line.split(","));
    const rows = lines.map((cells) => Object.fromEntries(names.map((name, i) => [name, cells[i] ? +cells[i] : null])));
    const replay = (rows, sign) =>
      rows.reduce((check, row, i) =>
        check.run(rows[i + 1]?.time - row.time, {
          voltage: row.battvolt,
          current: sign * row.battcurr,
          power: sign * row.battcurr * row.battvolt,
          array_power: row.pv1power,
          ac_in_voltage: row.linevolta,
          ac_in_power: row.linepowerw_a,
          ac_out_power: row.outw_a,
        }), new Check({}));
    assert.deepEqual([...replay(rows, -1).told], []);
    const wrong = [...replay(rows.slice(0, 3000), 1).told];
    assert.ok(
      wrong.length && wrong.every((message) => /battery power has the wrong sign[.,]/.test(message)),
      wrong.join("\n"),
    );
  },
);
