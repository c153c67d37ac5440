import assert from "node:assert/strict";
import { ROOT } from "../scripts/files.ts";
import { run } from "./support/helpers.ts";

const script = (path, ...args) => run([Deno.execPath(), "run", "-A", "-q", path, ...args.map(String)], { cwd: ROOT });
const simulate = (...args) => script("scripts/simulate.ts", "--jobs", 1, ...args);

Deno.test("thirty simulated sites keep every promise, through all kinds of mishap", async () => {
  const { code, text } = await simulate("--seed", 1, "--sites", 30, "--hours", 4);
  assert.equal(code, 0, text);
  const counts = Object.fromEntries([...text.matchAll(/^ +(\d+) {2}(.*)/gm)].map(([, count, what]) => [what, count]));
  // A site where nothing runs would keep them too.
  const least = { "generator switched on": 50, "heater switched on": 20, crashes: 40, reloads: 100, "told switch": 10 };
  for (const [what, count] of Object.entries(least)) assert.ok(counts[what] >= count, `${what}: ${counts[what]}`);
});

Deno.test("a seed replays its story, whatever ran before it", async () => {
  const storyIn = ({ text }) => /^Seed 6 passes\.\n[^]*?\n\n/m.exec(text)[0];
  const alone = storyIn(await simulate("--seed", 6, "--hours", 3, "--story"));
  assert.ok(alone.split("\n").length > 30);
  assert.equal(storyIn(await simulate("--seed", 4, "--sites", 3, "--hours", 3, "--story")), alone);
});

for (
  const [fault, mishaps, rule] of [
    ["no record of closed relays", "kill,remove", "left on"],
    ["no word of a relay that resists", "board,stop", "untold"],
    ["an outdated file is trusted", "emergency,full,restart", "started"],
    ["no word of a blocked start", "disarm", "needed"],
  ]
) {
  Deno.test(`the simulation catches a Skerry with this fault: ${fault}`, async () => {
    const { text } = await script("tests/support/sabotaged_simulation.ts", fault, mishaps);
    assert.match(text, new RegExp(`^Seed (\\d+) fails \\(${rule}\\)[^]*Replay: deno task simulate --seed \\1 `));
  });
}
