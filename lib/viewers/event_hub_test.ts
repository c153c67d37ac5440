import assert from "node:assert/strict";
import { FakeClock } from "../../tests/support/fake_clock.ts";
import { eventsOf, nextEvent } from "../../tests/support/site.ts";
import { DataBus } from "../bus/data_bus.ts";
import { EventHub, MAX_VIEWERS } from "./event_hub.ts";

function rig() {
  const clock = new FakeClock();
  const bus = new DataBus("home", clock, assert.fail);
  bus.describe({ id: "a", name: "A", kind: "other", interval: 1000, quantities: {} });
  const publish = (values) => (bus.publish({ device: "a", time: clock.now(), values }), clock.advance(1000));
  return { clock, hub: new EventHub(bus, clock), publish };
}

Deno.test("a viewer that stops reading is dropped, and one that reads carries on", async () => {
  const { hub, publish } = rig();
  const stalled = hub.open("owner", null);
  const reading = eventsOf(hub.open("owner", null));
  const values = Object.fromEntries(Array.from({ length: 100 }, (_, i) => [`q${i}`, "x".repeat(200)]));
  for (let i = 0; i < 70; i++) {
    await publish({ ...values, i });
    assert.equal((await nextEvent(reading, "readings")).data[0].values.i, i);
  }
  assert.equal(hub.viewerCount, 1);
  await assert.rejects(stalled.getReader().read());
});

Deno.test("Last-Event-ID replays exactly what was missed, and an id from another run replays nothing", async () => {
  const { hub, publish } = rig();
  const first = eventsOf(hub.open("visitor", null));
  await publish({ n: 1 });
  const { id } = await nextEvent(first, "readings");
  await first.return();
  for (const n of [2, 3]) await publish({ n, latitude: 60 });
  const [resumed, stranger] = [id, "0000-1"].map((last) => eventsOf(hub.open("visitor", last)));
  await publish({ n: 4 });
  assert.equal((await resumed.next()).value.event, "state");
  for (const n of [2, 3, 4]) assert.deepEqual((await nextEvent(resumed, "readings")).data[0].values, { n });
  assert.deepEqual((await nextEvent(stranger, "readings")).data[0].values, { n: 4 });
});

Deno.test("silence brings a state with the value marked stale, and pings", async () => {
  const { clock, hub, publish } = rig();
  await publish({ n: 1 });
  const events = eventsOf(hub.open("visitor", null));
  assert.equal((await nextEvent(events, "state")).data.metrics["a.n"].stale, false);
  await clock.advance(20_000);
  assert.equal((await nextEvent(events, "state")).data.metrics["a.n"].stale, true);
  assert.ok((await nextEvent(events, "ping")).data.time > 0);
});

Deno.test("viewers past the limit are refused", () => {
  const { hub } = rig();
  for (let i = 0; i < MAX_VIEWERS; i++) hub.open("visitor", null);
  assert.throws(() => hub.open("visitor", null), /already has 2000 viewers/);
});
