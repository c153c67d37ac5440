import assert from "node:assert/strict";
import { loadSettings } from "../lib/config/load_settings.ts";
import { serve } from "../serve.ts";
import { exists, listFolder } from "../lib/util/files.ts";
import { FakeClock } from "./support/fake_clock.ts";
import { freePort, until } from "./support/helpers.ts";
import { Site } from "./support/site.ts";

async function importing(site, ...times) {
  site.write("log.csv", `time,a.x\n${times.map((time) => `${time},7\n`).join("")}`);
  assert.equal((await site.cli("import", "log.csv")).code, 0);
}

const read = (site, name) => Deno.readTextFileSync(`${site.path}/${name}`);

Deno.test("a restore puts history and config where the backup's .env says, and tells which hours it lacks", async () => {
  await using old = new Site();
  old.write(".env", "SKERRY_DATA=./disk/history\nSKERRY_CONFIG=cabin.yaml\n");
  old.write("cabin.yaml", "site: { id: cabin }");
  await importing(old, "2026-01-01T00:10:00Z");
  const backup = `${old.path}/${(await old.cli("backup")).stdout.trim()}`;

  await using fresh = new Site();
  fresh.write(".env", "not even valid");
  const { stdout } = await fresh.cli("restore", backup);
  assert.match(stdout, /data folder is .\/disk\/history, and the config is cabin.yaml/);
  assert.match(stdout, /ends at 2026-01-01T00:10:00Z, so the backup lacks the \d+ d from then/);
  await fresh.start();
  assert.deepEqual([(await fresh.get("state")).site, (await fresh.history("a.x")).value], ["cabin", [7]]);
  assert.ok(!exists(`${fresh.path}/data`));

  await importing(old, "2025-06-01T05:30:00Z", "2026-01-01T03:00:00Z", "2026-01-01T04:59:59Z");
  assert.match(
    (await old.cli("restore", "--verify", backup)).stdout,
    /lacks, from 2025-06-01T05:00:00Z to 2025-06-01T06:00:00Z, from 2026-01-01T03:00:00Z to 2026-01-01T05:00:00Z\./,
  );

  await using inContainer = new Site({}, { SKERRY_DATA: "volume" });
  assert.match((await inContainer.cli("restore", backup)).stderr, /sets SKERRY_DATA to .\/disk\/history, but.*volume/);
  assert.match((await inContainer.cli("export")).stdout, /00Z,7/);
});

Deno.test("a restore that moves the data folder waits for the Skerry and the relays of the one in use", async () => {
  await using old = new Site();
  old.write(".env", "KEY=1\n");
  await importing(old, "2026-01-01T00:10:00Z");
  await old.cli("backup");
  await using site = new Site();
  site.write(".env", "SKERRY_DATA=mine\n");
  await site.start();
  const restore = () => site.cli("restore", `${old.path}/backups`);
  assert.match((await restore()).stderr, /mine is already in use/);
  await site.stop();
  site.write("mine/relays.json", "{}");
  assert.match((await restore()).stderr, /switch-off/);
  assert.equal(read(site, ".env"), "SKERRY_DATA=mine\n");
  Deno.removeSync(`${site.path}/mine/relays.json`);
  assert.match((await restore()).stderr, /mine is left as it is/);
  assert.match((await site.cli("export")).stdout, /00Z,7/);
});

Deno.test("a source's config and identities are backed up and restored, and replace no history", async () => {
  await using source = new Site({ site: { id: "boat" } });
  const dotEnv = `SKERRY_ROLE=source\nSKERRY_UPSTREAM=ws://127.0.0.1:${freePort()}\n`;
  source.write(".env", dotEnv);
  Deno.mkdirSync(`${source.path}/data`);
  source.write("data/identities.json", '{"version":1}');
  assert.equal((await source.cli("backup")).code, 0);
  await using fresh = new Site();
  await importing(fresh, "2026-01-01T00:10:00Z");
  assert.match(
    (await fresh.cli("restore", `${source.path}/backups`)).stdout,
    /settings and identities, and no history/,
  );
  for (const name of [".env", "skerry.yaml", "data/identities.json"]) {
    assert.equal(read(fresh, name), read(source, name));
  }
  assert.ok(exists(`${fresh.path}/data/history.db`));
});

Deno.test("a source makes its scheduled backups too", async () => {
  await using folder = new Site();
  folder.write("skerry.yaml", `{ site: { timezone: UTC }, backup: { folder: "${folder.path}/usb" } }`);
  Deno.mkdirSync(`${folder.path}/usb`);
  const settings = loadSettings({
    SKERRY_DATA: `${folder.path}/data`,
    SKERRY_CONFIG: `${folder.path}/skerry.yaml`,
    SKERRY_ROLE: "source",
    SKERRY_UPSTREAM: "ws://127.0.0.1:1",
    SKERRY_SECRET: "a-secret-that-is-long-enough",
    SKERRY_HOST: "127.0.0.1",
    SKERRY_PORT: "0",
  });
  const [clock, lines] = [new FakeClock("2026-03-02T08:00Z"), []];
  const site = await serve(settings, { clock, log: (line) => lines.push(line) });
  await clock.advance(60_000);
  await until("it is made", () => lines.some((line) => /Backed up/.test(line)));
  await site.stop();
  assert.ok(listFolder(`${folder.path}/usb/skerry-daily-2026-03-02`).includes("skerry.yaml"));
});
