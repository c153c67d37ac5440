import assert from "node:assert/strict";
import { FakeClock } from "../../tests/support/fake_clock.ts";
import { Recorder } from "./recorder.ts";

function rig() {
  const clock = new FakeClock();
  const disk = { mode: "working", batches: [] };
  const write = (readings) =>
    disk.mode === "hung"
      ? new Promise(() => {})
      : disk.mode === "full"
      ? Promise.reject(new Error("full"))
      : void disk.batches.push(readings);
  const log = [];
  const recorder = new Recorder({ write }, clock, (line) => log.push(line));
  const run = async (count, values = { x: 1 }) => {
    for (let i = 0; i < count; i++) {
      recorder.record({ device: "a", time: clock.now(), values });
      await clock.advance(1000);
    }
  };
  return { disk, log, recorder, run };
}

Deno.test("readings go to disk in batches, none later than five seconds", async () => {
  const { disk, run } = rig();
  await run(60);
  assert.equal(disk.batches.length, 12);
  assert.ok(disk.batches.every((batch) => batch.length <= 5));
});

Deno.test("readings wait while the disk refuses, and arrive in order when it returns", async () => {
  const { disk, log, recorder, run } = rig();
  disk.mode = "full";
  await run(600);
  disk.mode = "working";
  assert.equal(await recorder.close(), true);
  const times = disk.batches.flat().map(({ time }) => time);
  assert.deepEqual(times, Array.from({ length: 600 }, (_, i) => times[0] + 1000 * i));
  assert.ok(log.length < 6);
});

Deno.test("what waits for the disk is bounded, and what is given up is counted", async () => {
  const { disk, recorder, run } = rig();
  disk.mode = "full";
  await run(400, Object.fromEntries(Array.from({ length: 1000 }, (_, i) => [`q${i}`, i])));
  assert.equal(await recorder.close(), false);
  assert.ok(recorder.dropped > 140_000 && recorder.dropped < 150_000);
});

Deno.test("a disk that never answers is reported", async () => {
  const { disk, recorder, run } = rig();
  disk.mode = "hung";
  await run(20);
  assert.equal(recorder.hungSince, undefined);
  await run(20);
  assert.equal(recorder.hungSince, Date.parse("2026-03-02T08:00:04.800Z"));
});
