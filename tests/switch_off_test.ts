import assert from "node:assert/strict";
import { listFolder } from "../lib/util/files.ts";
import { ROOT } from "../scripts/files.ts";
import { GENERATOR, GeneratorSite, gpioChip, testTogether } from "./support/generator_site.ts";
import { testWith, until } from "./support/helpers.ts";
import { Site } from "./support/site.ts";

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

/** A process and all that descend from it, parents first. */
function familyOf(pid) {
  const parentOf = (other) => {
    try {
      return Number(/^PPid:\s*(\d+)/m.exec(Deno.readTextFileSync(`/proc/${other}/status`))[1]);
    } catch {
      return undefined; // It has ended, or is no process.
    }
  };
  const children = Map.groupBy(listFolder("/proc").map(Number).filter(Boolean), parentOf);
  const from = (pid) => [pid, ...(children.get(pid) ?? []).flatMap(from)];
  return from(pid);
}

testWith(
  { tools: ["python"], unless: Deno.build.os === "linux" ? undefined : "it needs /proc" },
  "when every process of the unit is killed, its ExecStopPost drives a control's GPIO line low, and one set by hand",
  async () => {
    using chip = gpioChip();
    await using site = new GeneratorSite(chip.env);
    site.configure({
      sources: [site.board.source(), { id: "starter", type: "gpio", line: 17 }, { id: "fan", type: "gpio", line: 22 }],
      controls: [{ ...GENERATOR, switch: "starter.relay" }],
    });
    await site.run();
    await site.untilValue("fan.relay", "off");
    assert.equal((await site.put("fan.relay", "on")).status, 200);
    const levels = () => [17, 22].map(chip.level).join();
    await until("both are high", () => levels() === "1,1");

    // All are frozen first, so that none can tidy up after another.
    const family = familyOf(site.server.process.pid);
    for (const signal of ["SIGSTOP", "SIGKILL"]) for (const pid of family) Deno.kill(pid, signal);
    await site.stop("SIGKILL");
    assert.equal(levels(), "1,1");

    const [, command] = /^ExecStopPost=-?skerry (.*)$/m.exec(Deno.readTextFileSync(`${ROOT}/deploy/skerry.service`));
    const { code, stderr } = await site.cli(...command.split(" "));
    assert.deepEqual([code, levels(), site.hasRelayOnRecord], [0, "0,0", false], stderr);
  },
);

testWith({ tools: ["python"] }, "switch-off leaves a line low also when gpioset is slow to start", async () => {
  using chip = gpioChip();
  Deno.mkdirSync(`${chip.path}/slow`);
  Deno.writeTextFileSync(`${chip.path}/slow/gpioset`, `#!/bin/sh\nsleep 0.5\nexec ${chip.path}/gpioset "$@"\n`, {
    mode: 0o755,
  });
  Deno.writeTextFileSync(`${chip.path}/17`, "1");
  const env = { ...chip.env, PATH: `${chip.path}/slow:${chip.env.PATH}` };
  await using site = new Site({ sources: [{ id: "starter", type: "gpio", line: 17 }] }, env);
  const { code, stdout } = await site.cli("switch-off");
  assert.deepEqual([code, stdout, chip.level(17)], [0, "starter.relay is off.\n", "0"]);
});

Deno.test("switch-off gives no all-clear in a folder that is not Skerry's, nor for a record that is damaged", async () => {
  await using site = new GeneratorSite();
  const elsewhere = await site.cli("switch-off");
  assert.equal(elsewhere.code, 1);
  assert.match(elsewhere.stderr, /No Skerry has run with the data folder/);
  Deno.mkdirSync(`${site.path}/data`);
  site.write("data/relays.json", "{");
  const damaged = await site.cli("switch-off");
  assert.equal(damaged.code, 1);
  assert.match(damaged.stderr, /a relay may still be on/);
});
