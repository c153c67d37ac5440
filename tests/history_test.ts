import assert from "node:assert/strict";
import { gunzipSync } from "node:zlib";
import { HistoryFile } from "../lib/store/sqlite/history_file.ts";
import { listFolder } from "../lib/util/files.ts";
import { batchNumber } from "./support/endless_writer.ts";
import { pause, samplePath, tempFolder, testWith } from "./support/helpers.ts";
import { pairsIn, readingsOf, steady, TempHistory, totalsIn } from "./support/history.ts";
import { Site } from "./support/site.ts";

Deno.test("killed at random points of writing and sealing, the store keeps every acknowledged reading", async () => {
  using folder = tempFolder();
  const path = `${folder.path}/history.db`;
  let acknowledged = -1;
  for (let kill = 0; kill < 30; kill++) {
    const args = [
      "run",
      "-A",
      "-q",
      `${import.meta.dirname}/support/endless_writer.ts`,
      path,
      String(acknowledged + 1),
    ];
    const child = new Deno.Command(Deno.execPath(), { args, stdout: "piped" }).spawn();
    let output = "";
    for await (const text of child.stdout.pipeThrough(new TextDecoderStream())) {
      if (!output) pause((kill * 37) % 150).then(() => child.kill("SIGKILL"));
      output += text;
    }
    assert.equal((await child.status).signal, "SIGKILL");
    acknowledged = Number(output.trim().split("\n").at(-1));
  }
  using file = new HistoryFile(path);
  using model = new TempHistory();
  // The batch under way at the last kill may or may not have landed.
  file.write(batchNumber(acknowledged + 1));
  model.writeSealed(Array.from({ length: acknowledged + 2 }, (_, n) => batchNumber(n)).flat());
  file.records.verify();
  assert.equal(file.notes.damage, undefined);
  for (const metric of ["d0.power", "d1.state"]) {
    assert.deepEqual(await pairsIn(file, metric), await pairsIn(model, metric));
  }
  assert.deepEqual(
    await totalsIn(file, "2026-01-01", "2026-01-04", "hour"),
    await totalsIn(model, "2026-01-01", "2026-01-04", "hour"),
  );
});

const TELEMETRY = "telemetry/opencem-inverter.csv.gz";

testWith(
  { sample: TELEMETRY },
  "real inverter telemetry imports and exports with every value equal, also when imported twice",
  async () => {
    await using site = new Site();
    for (let i = 0; i < 2; i++) {
      assert.match(
        (await site.cli("import", samplePath(TELEMETRY), "--device", "inv")).stdout,
        /457,115 values of 31 metrics/,
      );
    }
    const table = (csv) => csv.trim().split(/\r?\n/).map((line) => line.split(","));
    const [header, ...rows] = table(gunzipSync(Deno.readFileSync(samplePath(TELEMETRY))).toString());
    const [exportedHeader, ...exported] = table((await site.cli("export")).stdout);
    assert.deepEqual(exportedHeader.slice(1), header.slice(1).map((name) => `inv.${name}`));
    const numbers = (cells) => cells.map((cell) => cell === "" ? null : Number(cell));
    assert.deepEqual(
      exported.map(([time, ...cells]) => [Date.parse(time) / 1000, ...numbers(cells)]),
      rows.map(numbers),
    );
  },
);

Deno.test("a bad row far into a file leaves history as it was", async () => {
  await using site = new Site();
  site.write("first.csv", "time,a.x\n2026-01-01T00:00:00Z,7\n");
  site.write(
    "bad.csv",
    `time,a.x,b.y\n${steady("2026-01-01", "2026-01-03", 1, 1).map(([second]) => `${second},1,2\n`).join("")}soon,1,2\n`,
  );
  await site.cli("import", "first.csv");
  const { code, stderr } = await site.cli("import", "bad.csv");
  assert.equal(code, 2);
  assert.match(stderr, /bad.csv, line 172802: "soon" is not a date.* Nothing was imported/);
  assert.equal((await site.cli("export")).stdout, "time,a.x\n2026-01-01T00:00:00Z,7\n");
});

Deno.test("export chooses metrics and a range while Skerry runs, and forget deletes only when told to", async () => {
  await using site = await Site.start();
  await site.post(
    [0, 1, 2].map((n) => ({ device: "a", time: 1767225600000 + 1000 * n, values: { power: n, other: "x" } })),
  );
  const range = ["--from", "2026-01-01T00:00:01Z", "--to", "1767225602"];
  assert.equal(
    (await site.cli("export", "--metrics", "a.power", "--units", ...range)).stdout,
    "time,a.power (W)\n2026-01-01T00:00:01Z,1\n",
  );
  assert.equal((await site.cli("export", "--from", "-24h")).stdout, "time,a.power,a.other\n");
  assert.match((await site.cli("export", "--metrics", "a.powr")).stderr, /Did you mean a.power/);
  assert.match((await site.cli("forget", ...range)).stdout, /holds 2 values. Add --yes/);
  await site.stop();
  assert.match((await site.cli("forget", ...range, "--metrics", "a.*", "--yes")).stdout, /Deleted 2 values/);
  assert.equal((await site.cli("export")).stdout.trim().split("\n").length, 3);
});

Deno.test("a backup taken while readings pour in restores whole, and what it replaces is kept", async () => {
  await using site = await Site.start({ site: { id: "before" } });
  site.write(".env", "KEY=1\n");
  const pairs = steady("2026-01-01", "2026-01-02", 1, (i) => i);
  await site.post(readingsOf("a.x", pairs.slice(0, 5000)));
  let sent = 5000;
  let backup;
  const backingUp = site.cli("backup", "usb").then((result) => backup = result.stdout.trim());
  while (backup === undefined && sent < pairs.length) await site.post(readingsOf("a.x", pairs.slice(sent, sent += 10)));
  await backingUp;
  await site.post(readingsOf("later.x", pairs.slice(0, 1)));
  assert.match((await site.cli("restore", backup)).stderr, /in use by another Skerry/);
  await site.stop();
  site.write("skerry.yaml", "broken: [");

  const { code, stderr } = await site.cli("restore", "usb");
  assert.equal(code, 0, stderr);
  await site.start();
  const { value } = await site.history("a.x");
  assert.ok(value.length >= 5000 && value.length % 10 === 0 && value.every((n, i) => n === i));
  assert.deepEqual([(await site.get("state")).site, (await site.history("later.x")).value], ["before", []]);
  const [keptData, keptConfig] = stderr.match(/(?<=kept in ).*/g);
  using replaced = new HistoryFile(`${site.path}/${keptData}/history.db`, "snapshot");
  assert.equal((await pairsIn(replaced, "later.x")).length, 1);
  assert.equal(Deno.readTextFileSync(`${site.path}/${keptConfig}`), "broken: [");
  assert.equal(Deno.statSync(`${site.path}/${backup}/dotenv`).mode & 0o777, 0o600);
});

Deno.test("a damaged backup is refused before anything is changed", async () => {
  await using site = new Site();
  site.write("log.csv", "time,a.x\n2026-01-01T00:00:00Z,7\n");
  await site.cli("import", "log.csv");
  const backup = (await site.cli("backup")).stdout.trim();
  const before = listFolder(`${site.path}/data`);
  const manifest = Deno.readTextFileSync(`${site.path}/${backup}/manifest.json`);
  const attempts = [
    [
      "data/history.db",
      Deno.readFileSync(`${site.path}/${backup}/data/history.db`).fill(1, 1400, 1410),
      /damaged at data\/history.db/,
    ],
    ["manifest.json", manifest.replace("data/history.db", "data/../../outside.db"), /not a whole Skerry backup/],
    ["manifest.json", manifest.replace('"version": 1', '"version": 2'), /Upgrade Skerry/],
  ];
  for (const [name, content, pattern] of attempts) {
    site.write(`${backup}/${name}`, content);
    const { code, stderr } = await site.cli("restore", backup);
    assert.equal(code, 2);
    assert.match(stderr, pattern);
    assert.deepEqual(listFolder(`${site.path}/data`), before);
  }
});
