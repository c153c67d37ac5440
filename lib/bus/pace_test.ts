import assert from "node:assert/strict";
import { FakeClock } from "../../tests/support/fake_clock.ts";
import { DataBus } from "./data_bus.ts";

function rig(interval, how = "publish") {
  const clock = new FakeClock();
  const bus = new DataBus("home", clock, () => {});
  bus.describe({ id: "a", name: "A", kind: "battery", interval, quantities: {} });
  /** Sends each quantity every so many seconds, and gives the seconds at which each was stale. */
  async function run(seconds, paces) {
    const stale = {};
    for (let second = 0; second < seconds; second++) {
      for (const [quantity, pace] of Object.entries(paces)) {
        const reading = { device: "a", time: clock.now(), values: { [quantity]: 1 } };
        if (second % pace === 0) how === "publish" ? bus.publish(reading) : bus.accept([reading]);
      }
      await clock.advance(1000);
      for (const [id, metric] of Object.entries(bus.state().metrics)) {
        if (metric.stale) (stale[id.slice(2)] ??= []).push(second + 1);
      }
    }
    return stale;
  }
  return { bus, run };
}

Deno.test("a slow quantity on a quick device is fresh from its first report on, and stale after three beats", async () => {
  for (const [interval, how] of [[1000, "publish"], [1000, "accept"], [undefined, "accept"]]) {
    for (const pace of [8, 20, 60]) {
      const { run } = rig(interval, how);
      assert.deepEqual(await run(3 * pace, { soc: pace, voltage: 1 }), {});
      const { soc, voltage } = await run(3 * pace, { voltage: 1 });
      assert.deepEqual([soc[0], voltage], [2 * pace + 1, undefined]);
    }
  }
});

Deno.test("a quick quantity that stops is stale after 5 s, and one that came only once after 90", async () => {
  const { run } = rig(1000);
  await run(10, { voltage: 1, current: 1, soc: 999 });
  const { current, soc } = await run(100, { voltage: 1 });
  assert.deepEqual([current[0], soc[0]], [5, 81]);
});

Deno.test("a slow quantity does not hide that its device is silent", async () => {
  const { bus, run } = rig(1000);
  await run(121, { voltage: 1, soc: 60, temperature: 999 });
  assert.deepEqual(Object.keys(await run(6, {})), ["temperature", "voltage"]);
  assert.equal(bus.state().devices.a.status, "stale");
});

Deno.test("outages of a polled device teach no pace", async () => {
  const { run } = rig(1000);
  await run(400, { voltage: 100 });
  assert.equal((await run(10, { voltage: 100 })).voltage[0], 6);
});
