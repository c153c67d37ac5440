import assert from "node:assert/strict";
import { Subscriptions } from "./subscriptions.ts";

const SELF = "vessels.urn:x";

/** The times at which a value is sent in six seconds, if it changes at each of `changes`. */
function sendings(subscription, changes) {
  const subscriptions = new Subscriptions(SELF);
  subscriptions.take({ context: "vessels.self", subscribe: [{ path: "electrical.*.house.voltage", ...subscription }] });
  return Array.from({ length: 30 }, (_, i) => 200 * i).filter((now) => {
    const time = changes.findLast((change) => change <= now);
    const leaves = ["house", "starter"].map((id) => ({ path: `electrical.batteries.${id}.voltage`, value: 12, time }));
    return subscriptions.due(SELF, leaves, now, now).leaves.length === 1;
  });
}

Deno.test("each Signal K policy sends when it should", () => {
  assert.deepEqual(sendings({ policy: "instant" }, [0, 400, 600, 5000]), [0, 400, 600, 5000]);
  assert.deepEqual(sendings({ policy: "instant", minPeriod: 1000 }, [0, 400, 600, 5000]), [0, 1000, 5000]);
  assert.deepEqual(sendings({ policy: "fixed", period: 2000 }, [0, 400, 600]), [0, 2000, 4000]);
  assert.deepEqual(sendings({ period: 2000 }, [0, 400]), [0, 400, 2800, 5200]);
});

Deno.test("a cleared alarm is sent as normal, unsubscribing ends all, and too many subscriptions are refused", () => {
  const subscriptions = new Subscriptions(SELF);
  const alarm = { path: "notifications.skerry.low", value: { state: "alarm" }, time: 0 };
  const states = (leaves) => subscriptions.due(SELF, leaves, 0, 0).leaves.map(({ value }) => value.state);
  subscriptions.take({ context: "*", subscribe: [{ path: "notifications.*" }] });
  assert.deepEqual([states([alarm]), states([alarm]), states([]), states([])], [["alarm"], [], ["normal"], []]);
  subscriptions.take({ context: "*", unsubscribe: [{ path: "*" }] });
  assert.deepEqual(states([alarm]), []);
  const subscribe = Array.from({ length: 501 }, (_, i) => ({ path: `a.${i}` }));
  assert.throws(() => subscriptions.take({ subscribe }), /limit is 500/);
});
