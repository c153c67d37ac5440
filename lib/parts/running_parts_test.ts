import assert from "node:assert/strict";
import { RunningParts } from "./running_parts.ts";

/** Parts a, b and c, each wanted while the config has its key. `quirks` replace methods, by part. */
function partsOf(config, quirks = {}) {
  const calls = [];
  const list = ["a", "b", "c"].map((name) => ({
    pieceOf: (config) => config[name],
    open(piece) {
      if (piece === "refused") throw new Error(`${name} refuses`);
      calls.push(`open ${name}`);
      const steps = ["prepare", "start", "configure", "stop"].map((step) => [
        step,
        (given) => void calls.push(`${step} ${name} ${given}`),
      ]);
      return { ...Object.fromEntries(steps), notices: () => [{ message: name }], ...quirks[name] };
    },
  }));
  return { parts: new RunningParts(list, config, {}), list, news: () => calls.splice(0).join(", ") };
}

Deno.test("parts all open, then all prepare, then start in order, and stop in the reverse", async () => {
  const { parts, list, news } = partsOf({ a: 1, c: 3 });
  await parts.configure();
  assert.equal(news(), "open a, open c, prepare a 1, prepare c 3, start a 1, start c 3");
  assert.deepEqual([parts.find(list[1]), parts.notices()], [undefined, [{ message: "a" }, { message: "c" }]]);
  assert.equal(await parts.stop(), true);
  await parts.stop();
  assert.equal(news(), "stop c shutdown, stop a shutdown");
});

Deno.test("a reload starts a part that is newly wanted in its place, and stops one that is not", async () => {
  const { parts, news } = partsOf({ a: 1, c: 3 });
  await parts.configure();
  news();
  await parts.configure({ b: 2, c: 4 });
  assert.equal(news(), "open b, prepare b 2, prepare c 4, stop a config, start b 2, configure c 4");
  await parts.stop();
  assert.equal(news(), "stop c shutdown, stop b shutdown");
});

Deno.test("a part that cannot be reconfigured is opened afresh, and only if its piece has changed", async () => {
  const { parts, news } = partsOf({ a: [1] }, { a: { configure: undefined, prepare: undefined } });
  await parts.configure();
  news();
  await parts.configure({ a: [1] });
  assert.equal(news(), "");
  await parts.configure({ a: [2] });
  assert.equal(news(), "stop a config, open a, start a 2");
});

Deno.test("a part that refuses to open leaves the config before it in force", async () => {
  const { parts, news } = partsOf({ a: 1 });
  await parts.configure();
  news();
  await assert.rejects(parts.configure({ a: 5, b: 2, c: "refused" }), /c refuses/);
  assert.deepEqual([news(), parts.config, parts.all().length], ["open b, stop b config", { a: 1 }, 1]);
});

Deno.test("one part's failure keeps no other from being reconfigured or stopped", async () => {
  const fail = () => Promise.reject(new Error("b fails"));
  const { parts, news } = partsOf({ a: 1, b: 2, c: 3 }, { b: { configure: fail, stop: fail } });
  await parts.configure();
  await assert.rejects(parts.configure({ a: 1, b: 2, c: 4 }), /b fails/);
  assert.match(news(), /configure c 4$/);
  await assert.rejects(parts.stop(), /b fails/);
  assert.equal(news(), "stop c shutdown, stop a shutdown");
});

Deno.test("a failure at the start keeps later parts from starting", async () => {
  const { parts, news } = partsOf({ a: 1, b: 2 }, { a: { start: () => Promise.reject(new Error("a fails")) } });
  await assert.rejects(parts.configure(), /a fails/);
  assert.doesNotMatch(news(), /start b/);
});

Deno.test("a part that a reload opens while Skerry is stopping is stopped too", async () => {
  const { parts, news } = partsOf({ c: 3 }, { c: { stop: () => reload } });
  await parts.configure();
  const reload = parts.configure({ b: 2, c: 3 });
  await parts.stop();
  assert.match(news(), /start b 2, .*stop b shutdown$/);
});

Deno.test("a stop says so if a part could not save what it took", async () => {
  const { parts } = partsOf({ a: 1, b: 2 }, { b: { stop: () => false } });
  await parts.configure();
  assert.equal(await parts.stop(), false);
});
