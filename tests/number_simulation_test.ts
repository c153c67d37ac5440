import assert from "node:assert/strict";
import { ROOT } from "../scripts/files.ts";
import { run } from "./support/helpers.ts";

Deno.test("three simulated sites and their displays show no wrong number", async () => {
  const trial = ["--world", "numbers", "--seed", "27", "--sites", "3", "--hours", "3", "--jobs", "1"];
  const { code, text } = await run([Deno.execPath(), "run", "-A", "-q", "scripts/simulate.ts", ...trial], {
    cwd: ROOT,
  });
  assert.equal(code, 0, text);
  // Totals that were always missing would never be wrong.
  const least = {
    "totals right": 400,
    "with packs, right": 300,
    "days of energy right": 12,
    "hours equal on the display": 9,
    mishaps: 15,
  };
  for (const [what, count] of Object.entries(least)) {
    assert.ok(Number(new RegExp(`(\\d+) {2}${what}`).exec(text)?.[1]) >= count, `${what}\n${text}`);
  }
});

Deno.test("a simulated site with all-in-one inverters and its display show no wrong number", async () => {
  const trial = ["--world", "numbers", "--seed", "10", "--sites", "1", "--hours", "2", "--jobs", "1"];
  const { code, text } = await run([Deno.execPath(), "run", "-A", "-q", "scripts/simulate.ts", ...trial], {
    cwd: ROOT,
  });
  assert.equal(code, 0, text);
  assert.ok(Number(/(\d+) {2}with inverters, right/.exec(text)?.[1]) >= 150, text);
  assert.match(text, /days of energy right/);
});
