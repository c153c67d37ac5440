import assert from "node:assert/strict";
import { GeneratorSite, testTogether } from "./support/generator_site.ts";

/** A site whose Skerry was killed during a run, and whose board has since gone. */
async function killedAndUnplugged() {
  const site = await GeneratorSite.running();
  await site.stop("SIGKILL");
  site.board.unplug();
  return site;
}

testTogether("skerry switch-off", {
  async "is refused while Skerry runs, and opens what a killed one left closed, whatever the config now says"() {
    await using site = await GeneratorSite.running();
    assert.deepEqual([(await site.cli("switch-off")).code, (await site.cli("switch-off", "--forget")).code], [1, 1]);
    await site.stop("SIGKILL");
    assert.deepEqual([site.board.writes, site.hasRelayOnRecord], [["20=1"], true]);
    site.write("skerry.yaml", "sorces: []");
    assert.partialDeepStrictEqual(await site.cli("switch-off"), { code: 0, stdout: "io.relay is off.\n" });
    const again = await site.cli("switch-off");
    assert.deepEqual([again.code, site.board.writes, site.hasRelayOnRecord], [0, ["20=1", "20=0"], false]);
    assert.match(again.stdout, /No control has left a relay closed/);
  },

  async "fails and sends the alarm when the board is out of reach, and keeps the relay on record"() {
    await using site = await killedAndUnplugged();
    const { code, stderr } = await site.cli("switch-off");
    assert.deepEqual([code, site.letter("control.gen.switch")?.severity], [1, "critical"]);
    assert.match(stderr, /io.relay could not be switched off, and may still be on/);
    site.board.plugIn();
    assert.deepEqual([(await site.cli("switch-off")).code, site.board.isClosed()], [0, false]);
  },

  async "with --forget gives up on such a relay for good"() {
    await using site = await killedAndUnplugged();
    const { code, stdout } = await site.cli("switch-off", "--forget");
    assert.deepEqual([code, site.hasRelayOnRecord, site.letter("control.gen.switch")], [0, false, undefined]);
    assert.match(stdout, /io.relay could not be switched off, and will not be tried again/);
  },
});
