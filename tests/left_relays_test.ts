// A relay that a control has closed is opened, whatever becomes of the control, the config or the process.
import assert from "node:assert/strict";
import { GENERATOR, GeneratorSite, testTogether } from "./support/generator_site.ts";
import { until } from "./support/helpers.ts";
import { asOwner, asSender } from "./support/site.ts";

const ALARM = "control.gen.switch";

testTogether("a closed relay is opened", {
  async "when a reload moves its control to another register, which stays open"() {
    await using site = await GeneratorSite.running();
    site.configure({ sources: [site.board.source(21)] });
    await site.untilOpen();
    await site.untilTold("control.gen.disarmed");
    assert.deepEqual([site.board.isClosed(21), site.board.closings], [false, 1]);
  },

  async "when Skerry was killed, and starts without its control or its board in the config"() {
    await using site = await GeneratorSite.running();
    await site.stop("SIGKILL");
    site.removeGenerator();
    assert.deepEqual([site.board.isClosed(), site.hasRelayOnRecord], [true, true]);
    await site.start();
    await site.untilOpen();
  },

  async "when its board is busy at the first try during a stop"() {
    await using site = await GeneratorSite.running();
    site.board.busyFor = 1;
    assert.equal(await site.stop(), 0);
    assert.deepEqual([site.board.busyFor, site.board.isClosed(), site.hasRelayOnRecord], [0, false, false]);
  },
});

testTogether("a relay that is out of reach", {
  async "is told of when its control is removed, and opens when its board returns"() {
    await using site = await GeneratorSite.running();
    site.board.unplug();
    site.removeGenerator();
    assert.equal((await site.untilTold(ALARM)).severity, "critical");
    await site.untilState("it is listed", ({ panel }) => panel?.left);
    assert.deepEqual((await site.get("controls")).left, [{ control: "gen", name: "Gen", switch: "io.relay" }]);
    site.board.plugIn();
    await site.untilOpen();
    await site.untilTold(ALARM, "cleared");
  },

  async "is forgotten on the owner's word, and only once its control has gone"() {
    await using site = await GeneratorSite.running();
    assert.deepEqual([(await site.tell("gen/forget")).status, site.hasRelayOnRecord], [404, true]);
    site.board.unplug();
    site.removeGenerator();
    await site.untilTold(ALARM);
    const statusOf = async (...call) => (await site.tell(...call)).status;
    assert.deepEqual(
      [await statusOf("gen/forget", {}), await statusOf("gen/forget", asSender), await statusOf("other/forget")],
      [401, 401, 404],
    );
    assert.deepEqual([await statusOf("emergency-stop"), site.hasRelayOnRecord], [504, true]);
    assert.deepEqual([await statusOf("gen/forget"), site.hasRelayOnRecord], [200, false]);
    assert.partialDeepStrictEqual((await site.get("controls/log", asOwner)).commands, [
      { what: "forget the relays left by gen", outcome: "done" },
    ]);
    await site.untilTold(ALARM, "cleared");
    site.board.plugIn();
    assert.deepEqual([await site.stop(), site.board.writes], [0, ["20=1"]]);
  },

  async "makes a stop, a disarming and an emergency stop answer 504, and they are carried out later"() {
    await using site = await GeneratorSite.running();
    site.board.busyFor = Infinity;
    for (const command of ["gen/stop", "gen/disarm", "emergency-stop"]) {
      const { status, body } = await site.tell(command);
      assert.equal(status, 504, command);
      assert.match(body.error, /io.relay is not confirmed off/);
    }
    site.board.busyFor = 0;
    await site.untilOpen();
    await until("it is confirmed", async () => (await site.tell("emergency-stop")).status === 200);
    assert.equal(site.board.closings, 1);
  },

  async "is told of before Skerry ends, and opens at the next start"() {
    await using site = await GeneratorSite.running();
    site.board.busyFor = Infinity;
    await site.stop();
    assert.match(site.server.log, /io.relay could not be switched off/);
    assert.deepEqual([site.letter(ALARM)?.severity, site.board.isClosed()], ["critical", true]);
    site.board.busyFor = 0;
    site.removeGenerator();
    await site.start();
    await site.untilOpen();
  },
});

Deno.test("a heartbeat does not close a relay again that has dropped since it was last read", async () => {
  await using site = new GeneratorSite();
  site.configure({
    sources: [{ ...site.board.source(), interval: "4s" }],
    controls: [{ ...GENERATOR, heartbeat: "1s" }],
  });
  await site.run();
  await until("the heartbeat is under way", () => site.board.closings > 1);
  site.board.words[20] = 0;
  assert.match((await site.untilTold(ALARM)).message, /opened by itself/);
  assert.equal(site.board.isClosed(), false);
});

Deno.test("a relay whose heartbeat got no answer stays on record once it is open, since that may yet close it", async () => {
  await using site = new GeneratorSite();
  site.configure({
    sources: [{ ...site.board.source(), timeout: "1s" }],
    controls: [{ ...GENERATOR, heartbeat: "1s" }],
  });
  await site.run();
  site.board.deafFor = 1;
  await until("a heartbeat is lost", () => !site.board.deafFor);
  assert.equal((await site.tell("gen/disarm")).status, 200);
  assert.deepEqual([site.board.isClosed(), site.hasRelayOnRecord], [false, true]);
  site.board.words[20] = 1;
  await until("it is opened again", () => !site.board.isClosed());
});

Deno.test("an engine's rest begins when the relay that its control has left opens", async () => {
  await using site = await GeneratorSite.running();
  site.board.busyFor = Infinity;
  site.configure({ sources: [site.board.source(21)] });
  await site.untilTold(ALARM);
  site.configure({ sources: [site.board.source(21)], controls: [{ ...GENERATOR, name: "Diesel", min_rest: "10m" }] });
  await until("the change is in force", async () => (await site.get("controls")).controls[0].name === "Diesel");
  site.board.busyFor = 0;
  await site.untilOpen();
  const [{ state, until: ends }] = (await site.tell("gen/arm")).body.controls;
  assert.ok(state === "resting" && ends > Date.now() + 300_000, state);
});
