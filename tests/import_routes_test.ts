// Importing over HTTP, with Skerry as a process of its own.
import assert from "node:assert/strict";
import { Importer } from "../lib/setup/imports/importer.ts";
import { MAX_SILENCE, RESERVE_BYTES } from "../lib/setup/imports/receive.ts";
import { DAY } from "../lib/util/duration.ts";
import { listFolder } from "../lib/util/files.ts";
import { FakeClock } from "./support/fake_clock.ts";
import { samplePath, tempFolder, testWith, until } from "./support/helpers.ts";
import { importsOf, secondsFile } from "./support/import_routes.ts";
import { asOwner, asSender, Site } from "./support/site.ts";
import { jsonSample } from "./support/sources.ts";

const ON = { SKERRY_SETUP: "true" };
const DAYS = "Date,Yield (kWh)\n2020-05-01,9\n2020-05-02,4\n2020-05-03,7\n2020-05-04,2\n";
const strays = (folder) => listFolder(folder).filter((name) => name.endsWith(".imports"));

/** An upload whose pieces come when the test says. */
function trickle() {
  const { readable, writable } = new TransformStream();
  const writer = writable.getWriter();
  return { body: readable, send: (text) => writer.write(new TextEncoder().encode(text)), writer };
}

testWith({ sample: "imports/expected.json" }, "each tool's export is reported, imported and taken back", async () => {
  const samples = Object.entries(jsonSample("imports/expected.json"));
  for (const [timezone, files] of Map.groupBy(samples, ([, { site_timezone }]) => site_timezone)) {
    await using site = await Site.start({ site: { timezone } }, ON);
    const imports = importsOf(site);
    for (const [name, { day_kwh }] of files) {
      const { report, problem } = await imports.upload(Deno.readFileSync(samplePath(`imports/${name}`)), name);
      assert.equal(problem, undefined);
      for (const [column, days] of Object.entries(day_kwh)) {
        const { kwh } = report.columns.find((one) => one.column === column);
        assert.ok(Math.abs(kwh - Object.values(days).reduce((sum, day) => sum + day)) < 0.01, `${name}: ${column}`);
      }
      const { id, ...done } = (await imports.confirm()).report;
      assert.deepEqual(done, report);
      assert.equal((await imports.takeBack(id)).state, "taken_back");
    }
    assert.deepEqual([await imports.list(), strays(`${site.path}/data`)], [[], []]);
  }
});

Deno.test("one file at a time is imported, as its last report said, and its name stays text", async () => {
  await using site = await Site.start({}, ON);
  const imports = importsOf(site);
  const refuses = async (status, pattern, route, body) => {
    const answer = await imports.post(route, typeof body === "object" ? JSON.stringify(body) : body);
    assert.equal(answer.status, status, route);
    assert.match(answer.body.error, pattern);
  };
  await refuses(409, /No import is under way/, "/current/confirm");
  assert.equal((await imports.post("", new Blob([DAYS]).stream().pipeThrough(new TransformStream()))).status, 411);
  await refuses(400, /device/, "?device=Not+a+name", DAYS);
  assert.match((await imports.upload("", "empty.csv")).problem, /^empty\.csv is empty/);
  await refuses(409, /no report yet/, "/current/confirm");
  await imports.cancel();

  const first = await imports.upload(DAYS, "../../<b>$&\n.csv");
  assert.deepEqual([first.name, first.report.columns[0].kwh], ["../../<b>$& .csv", 22]);
  await refuses(409, /busy with/, "", DAYS);
  await refuses(400, /No meaning is called/, "/current/read", { options: { meaning: ["sum"] } });
  const second = await imports.read({ map: ["Yield (kWh)=solar.energy"], unit: ["Yield (kWh)=Wh"] });
  await refuses(409, /from another page/, "/current/confirm", { revision: first.revision });
  assert.deepEqual((await site.history("solar.energy_per_day")).value, []);
  assert.deepEqual((await imports.confirm()).report, { ...second.report, id: 1 });
  assert.deepEqual((await site.history("solar.energy_per_day")).value, [0.009, 0.004, 0.007, 0.002]);
  assert.deepEqual(strays(`${site.path}/data`), []);

  await refuses(404, /no such import/, "/1/take-back", { time: 5 });
  await imports.takeBack(1);
  assert.deepEqual((await site.history("solar.energy_per_day")).value, []);
});

Deno.test("a hang-up, a cancel, a restart or a power cut leaves a whole import or nothing, and no file", async () => {
  await using site = await Site.start({}, ON);
  const imports = importsOf(site);
  const file = secondsFile(60_000);
  const isIn = (state) => until(state, async () => (await imports.current())?.state === state);
  async function isWholeOrNothing() {
    const [past] = await until("history rests", async () => {
      const list = await imports.list();
      return list.every(({ state }) => state === "done") && list;
    });
    assert.equal((await site.history("old.p9")).value.length, past ? 60_000 : 0);
    assert.deepEqual(strays(`${site.path}/data`), []);
    if (past) await imports.takeBack(past.id);
  }

  const line = await Deno.connect({ hostname: "127.0.0.1", port: Number(new URL(site.server.url).port) });
  const head = `POST /api/v1/setup/imports HTTP/1.1\r\nhost: skerry\r\nauthorization: ${asOwner.authorization}`;
  await line.write(new TextEncoder().encode(`${head}\r\ncontent-length: 9999\r\n\r\n${DAYS}`));
  await isIn("uploading");
  line.close();
  assert.match((await imports.settled()).problem, /cut short/);
  await isWholeOrNothing();

  await imports.post("?device=old", file);
  assert.equal((await imports.cancel()).state, "cancelled");
  await isWholeOrNothing();

  for (const cut of [imports.cancel, () => site.stop(), () => site.stop("SIGKILL")]) {
    await imports.upload(file);
    await imports.post("/current/confirm");
    await cut();
    if (cut !== imports.cancel) await site.start();
    await isWholeOrNothing();
  }
});

Deno.test("a display imports into the site that is named", async () => {
  await using display = await Site.start({ sites: [{ id: "hut" }] }, { ...ON, SKERRY_ROLE: "display" });
  const body = JSON.stringify([{ device: "house", values: { soc: 80 } }]);
  await display.call("readings?site=boat", { method: "POST", headers: asSender, body });
  const imports = importsOf(display, "site=boat");
  assert.match((await imports.post("", DAYS)).body.error, /several sites/);
  assert.match((await imports.post("?site=hut", DAYS)).body.error, /has not connected/);
  await imports.upload(DAYS);
  await imports.confirm();
  assert.deepEqual((await display.history("old.yield_per_day", "from=0&site=boat")).value, [9, 4, 7, 2]);
  assert.deepEqual([await importsOf(display, "site=hut").list(), strays(`${display.path}/data/sites`)], [[], []]);
});

Deno.test("an upload may be slow but not silent, must leave room, and does not wait for ever", async () => {
  using folder = tempFolder();
  const [clock, own] = [new FakeClock(), { id: "home", timezone: "UTC", store: {} }];
  let free = RESERVE_BYTES + 3000;
  const host = { clock, log() {}, dataFolder: folder.path, sites: { own }, environment: {} };
  const importer = new Importer(host, () => Promise.resolve(free));
  const job = async () => (await importer.current()).current;
  async function begin(text = DAYS[0]) {
    const upload = trickle();
    const ended = importer.upload(own, { ...upload, bytes: DAYS.length }, "", { device: "old" }).catch((error) =>
      error
    );
    async function send(text) {
      const before = (await job())?.state === "uploading" ? (await job()).share : 0;
      await upload.send(text);
      await until("it is saved", async () => (await job()).share > before);
    }
    await send(text);
    return { ...upload, send, ended };
  }

  await assert.rejects(importer.upload(own, { body: null, bytes: 1001 }), { status: 413 });
  await assert.rejects(importer.upload(own, { body: new Blob(["x"]).stream(), bytes: 2 }), /cut short/);

  const silent = await begin();
  await clock.advance(MAX_SILENCE);
  assert.equal((await silent.ended).status, 408);

  const crowded = await begin();
  free -= 3001;
  await clock.advance(1000);
  assert.match((await crowded.ended).message, /less than 256 MiB/);
  assert.deepEqual(strays(folder.path), []);
  free += 3001;

  const slow = await begin();
  for (const piece of [DAYS[1], DAYS[2], DAYS.slice(3)]) {
    await clock.advance(MAX_SILENCE - 1);
    await slow.send(piece);
  }
  await slow.writer.close();
  await until("the report", async () => (await job()).state === "ready");
  await clock.advance(DAY);
  assert.match((await job()).problem, /not confirmed within a day/);
  assert.deepEqual(strays(folder.path), []);
});
