// What a start does to a control after a mistake in the config, or on a disk that has been full.
import assert from "node:assert/strict";
import { GeneratorSite, testTogether } from "./support/generator_site.ts";
import { run, testWith, until } from "./support/helpers.ts";

const TYPO = "sorces: []";

testTogether("after a mistake is saved and Skerry crashes", {
  async "a run goes on under the last good config, which is told until the file is put right"() {
    await using site = await GeneratorSite.running();
    site.write("skerry.yaml", TYPO);
    await until("it is refused", () => site.server.log.includes("was not reloaded"));
    await site.stop("SIGKILL");
    await site.start();
    assert.match((await site.untilTold("skerry.config")).message, /line 1.*started on the last good one/);
    await site.untilValue("gen.state", "running");
    assert.deepEqual(site.board.writes, ["20=1"]);
    site.board.words[0] = 85;
    await site.untilOpen();
    site.configure();
    await site.untilTold("skerry.config", "cleared");
  },

  async "an armed control still starts its engine; with nothing armed or closed, Skerry does not start"() {
    await using site = new GeneratorSite();
    site.board.words[0] = 50;
    await site.start();
    await site.untilValue("io.soc", 50);
    await site.tell("gen/arm");
    await site.stop("SIGKILL");
    assert.equal(site.hasRelayOnRecord, false);
    site.write("skerry.yaml", TYPO);
    site.board.words[0] = 25;
    await site.start();
    await site.untilValue("gen.state", "running");

    await site.tell("gen/disarm");
    await site.untilOpen();
    await site.stop("SIGKILL");
    await assert.rejects(site.start(), /ended before it was ready:\n.*sorces/s);
  },
});

const canMount = Deno.build.os === "linux" && Deno.uid() === 0 &&
  await run(["unshare", "--mount", "true"]).then(({ code }) => code === 0, () => false);

testWith(
  { unless: canMount ? undefined : "mounting a small disk needs root" },
  "an emergency stop on a full disk is not undone by a restart, with room or without",
  async () => {
    await using site = new GeneratorSite();
    const disk = `${site.path}/data`;
    Deno.mkdirSync(disk);
    assert.equal((await run(["mount", "-t", "tmpfs", "-o", "size=4m", "tmpfs", disk])).code, 0);
    try {
      await site.run();
      assert.throws(() => Deno.writeFileSync(`${disk}/ballast`, new Uint8Array(5e6)));
      assert.deepEqual([(await site.tell("emergency-stop")).status, site.board.isClosed()], [200, false]);
      for (const hasRoom of [false, true]) {
        await site.stop("SIGKILL");
        if (hasRoom) Deno.removeSync(`${disk}/ballast`);
        await site.start();
        await site.untilState("it has seen its relay", ({ panel }) => /switched off/.test(panel?.controls[0]?.reason));
        assert.deepEqual([(await site.get("controls")).controls[0].armed, site.board.closings], [false, 1]);
      }
    } finally {
      await site.server?.stop("SIGKILL");
      await run(["umount", disk]);
    }
  },
);

Deno.test("a config of which only the comments are left does not drop the controls", async () => {
  await using site = await GeneratorSite.running();
  site.write("skerry.yaml", "# The cabin\n");
  await until("the config is refused", async () => /stays in force/.test(JSON.stringify(await site.get("health"))));
  assert.equal(site.board.isClosed(), true);
});
