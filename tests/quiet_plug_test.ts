// A plug that reports only changes, or only when it is asked, behind a real broker.
import assert from "node:assert/strict";
import { testWith, until } from "./support/helpers.ts";
import { Mosquitto } from "./support/mosquitto.ts";
import { asOwner, Site } from "./support/site.ts";

testWith(
  { tools: ["mosquitto"] },
  "a quiet plug is asked before its word lapses, and a stop is not taken on that word",
  async () => {
    await using broker = await Mosquitto.start();
    const client = await broker.client();
    const plug = { state: "off", heard: [], moves: [], isAway: false };
    client.on("message", (_, payload) => {
      const word = String(payload);
      if (plug.isAway) return;
      plug.heard.push(word);
      if (word === plug.state) return;
      if (word !== "status_update") plug.moves.push(plug.state = word);
      client.publish("plug/state", plug.state);
    });
    await client.subscribeAsync("plug/command");
    await using site = new Site();
    site.write(
      "skerry.yaml",
      JSON.stringify({
        sources: [{
          id: "plug",
          type: "mqtt",
          connect: `mqtt://127.0.0.1:${broker.port}`,
          hold: "12s",
          topics: [{ topic: "plug/state", quantity: "relay" }],
          relays: { relay: { topic: "plug/command", ask: "status_update" } },
        }],
        controls: [{ id: "gen", type: "generator", switch: "plug.relay", no_data_for: "5s" }],
      }),
    );
    await site.start();
    const tell = (command) => site.call(`controls/${command}`, { method: "POST", headers: asOwner });
    await site.untilValue("plug.relay", "off");
    assert.equal((await tell("gen/arm")).status, 200);
    assert.equal((await tell("gen/start")).status, 200);
    await until("it has been asked twice more", () => plug.heard.filter((word) => word === "on").length >= 3, 60_000);
    assert.deepEqual(plug.moves, ["on"]);

    assert.equal((await tell("gen/stop")).status, 200);
    Object.assign(plug, { isAway: true, state: "on" });
    assert.equal((await tell("emergency-stop")).status, 504);
    plug.isAway = false;
    await until("the plug is off", () => plug.state === "off", 60_000);
  },
);
