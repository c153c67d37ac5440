import assert from "node:assert/strict";
import { framed } from "../lib/link/frames.ts";
import { Names } from "../lib/link/names.ts";
import { encodePack } from "../lib/link/pack.ts";
import { Frame, Reply } from "../lib/link/protocol.ts";
import { listFolder } from "../lib/util/files.ts";
import { until } from "./support/helpers.ts";
import { readingsOf, steady } from "./support/history.ts";
import { meter, startDisplay, untilLink } from "./support/link.ts";
import { asOwner, eventsOf, nextEvent, SECRET, Site } from "./support/site.ts";

const sourceFor = (display, env) => ({ SKERRY_ROLE: "source", SKERRY_UPSTREAM: display.proxy.ingestUrl, ...env });

Deno.test("a display with no config shows a source's devices live, keeps its history, and tells link and device apart", async () => {
  using device = meter();
  await using display = await startDisplay("");
  assert.deepEqual((await display.get("state")).devices, {});
  assert.match(await (await display.fetch("")).text(), /Waiting for the first site/);
  await using source = await Site.start(device.config, sourceFor(display));

  const { site, devices, metrics, link } = await display.untilValue("meter.flow", 13.28);
  assert.deepEqual([site, devices, metrics["meter.flow"].unit, link.status], [
    "cabin",
    { meter: { name: "Main meter", kind: "meter", status: "online" } },
    "L/min",
    "online",
  ]);
  assert.match((await display.get("state", asOwner)).devices.meter.address, /unit 1/);
  const events = eventsOf((await display.fetch("api/v1/events")).body);
  assert.equal((await nextEvent(events, "readings")).data[0].device, "meter");
  await events.return();
  assert.equal((await display.get("energy")).timezone, "Asia/Kathmandu");
  assert.deepEqual([(await source.call("state")).status, (await source.get("health")).role], [404, "source"]);

  device.silent = true;
  const pulled = await display.untilState("the device is offline", ({ devices }) => devices.meter.status === "offline");
  assert.deepEqual([pulled.link.status, pulled.devices.meter.reason], ["online", "No answer within 1 s"]);
  device.silent = false;
  const { metrics: { "meter.load_energy": last } } = await display.untilState(
    "it is back",
    ({ devices }) => devices.meter.status === "online",
  );

  // A source that stops delivers its last readings on the way out.
  assert.equal(await source.stop(), 0);
  assert.ok((await display.history("meter.load_energy")).value.includes(last.value));
  assert.deepEqual([listFolder(`${source.path}/data`), listFolder(`${source.path}/data/spool`)], [["lock", "spool"], [
    "state.json",
  ]]);
  await display.stop();
  await display.start();
  const after = await display.get("state");
  assert.deepEqual([after.link.status, after.devices.meter.reason, after.metrics["meter.flow"].stale], [
    "offline",
    "The link to the site is down",
    true,
  ]);
  assert.match(await (await display.fetch("")).text(), /Lake cabin.*Link down/s);
  assert.match((await display.cli("export", "--metrics", "meter.flow")).stdout, /Z,13.28\n/);
});

Deno.test("a wrong secret, and a display that has none, are named in the source's log and health", async () => {
  for (const [secret, pattern] of [["another", /refused the secret/], ["", /has no secret/]]) {
    await using display = await startDisplay("", { SKERRY_SECRET: secret });
    await using source = await Site.start({}, sourceFor(display));
    const health = await untilLink(source, "it is refused", ({ reason }) => pattern.test(reason));
    await until("it is logged", () => pattern.test(source.server.log));
    assert.doesNotMatch(
      JSON.stringify(health) + source.server.log + display.server.log,
      new RegExp(`${SECRET}|${display.proxy.port}`),
    );
    assert.equal(
      await display.fetch(`api/ingest?token=${secret}`).then((response) => (response.body.cancel(), response.status)),
      secret ? 401 : 403,
    );
    assert.deepEqual((await display.get("sites")).sites, []);
  }
});

Deno.test("a site's token writes to that site alone, by link or by POST, and a site id serves one source", async () => {
  await using display = await startDisplay({
    sites: [{ id: "boat", token: "boat-token", name: "<b>Aava</b>" }, { id: "van" }],
  });
  const sourceAs = (id, secret) => Site.start({ site: { id } }, sourceFor(display, { SKERRY_SECRET: secret }));
  await using boat = await sourceAs("boat", "boat-token");
  await untilLink(boat, "the boat is in", ({ status }) => status === "online");
  await using trespasser = await sourceAs("van", "boat-token");
  await untilLink(trespasser, "it is refused", ({ reason }) => /token is for another site/.test(reason));
  await using twin = await sourceAs("boat", SECRET);
  await untilLink(twin, "it is refused", ({ reason }) => /Another source is connected/.test(reason));

  const post = (query, token) =>
    display.call(`readings${query}`, {
      method: "POST",
      headers: { authorization: `Bearer ${token}` },
      body: `[{"device":"a","values":{"soc":${query.length}}}]`,
    });
  const statuses = [
    await post("?site=van", "boat-token"),
    await post("", "boat-token"),
    await post("", SECRET),
    await post("?site=shed", SECRET),
    await post("?site=../x", SECRET),
  ];
  assert.deepEqual(statuses.map(({ status }) => status), [403, 204, 400, 204, 400]);
  const { sites } = await display.get("sites");
  assert.deepEqual(sites.map(({ id, link, soc }) => [id, link?.status, soc?.value]), [["boat", "online", 0], [
    "shed",
    undefined,
    10,
  ], ["van", undefined, undefined]]);
  assert.match((await display.call("state")).body.error, /several sites.*boat, van, shed/);
  assert.match(await (await display.fetch("")).text(), /&lt;b>Aava/);

  const backup = (await display.cli("backup")).stdout.trim();
  await using copy = new Site();
  await copy.cli("restore", `${display.path}/${backup}`);
  assert.match((await copy.cli("export")).stderr, /Add --site with one of: boat, shed/);
  assert.match((await copy.cli("export", "--site", "shed")).stdout, /Z,10\n$/);
});

Deno.test("after an outage the live view returns before the backlog, which never poses as live", async () => {
  using device = meter();
  await using display = await startDisplay("");
  display.proxy.set("cut");
  await using source = await Site.start(device.config, { SKERRY_UPSTREAM: display.proxy.ingestUrl });
  const old = steady("2026-01-01", "2026-01-04", 1, (i) => i);
  await source.post(readingsOf("meter.power", old.slice(0, 130_000)));
  await source.post(readingsOf("meter.power", old.slice(130_000)));
  assert.ok((await source.get("health")).link.backlog >= old.length);
  display.proxy.delay = 300;
  display.proxy.set("open");

  const { metrics, link } = await display.untilState(
    "it is live",
    ({ metrics }) => metrics["meter.power"]?.stale === false,
  );
  assert.ok(link.backlog > old.length / 2 && metrics["meter.power"].value < 1000);
  await display.untilState(
    "it has caught up",
    ({ link, metrics }) => (assert.ok(metrics["meter.power"].time > Date.now() - 60_000), link.backlog === 0),
  );
  const range = "from=2026-01-01&to=2026-01-05";
  assert.deepEqual(await display.history("meter.power", range), await source.history("meter.power", range));
});

Deno.test("with batch, readings arrive in full and the device stays online between batches", async () => {
  using device = meter({ link: { batch: "8s" } });
  await using display = await startDisplay("");
  await using _source = await Site.start(device.config, sourceFor(display));
  await display.untilValue("meter.flow", 13.28);
  const { value } = await until("a few batches have come", async () => {
    assert.equal((await display.get("state")).devices.meter.status, "online");
    const series = await display.history("meter.load_energy");
    return series.value.length > 10 && series;
  });
  assert.ok(value.every((kwh, i) => i < 2 || Math.round(1000 * (kwh - value[i - 1])) >= 1));
});

/** A hand-driven source. */
async function connect(display, site) {
  const socket = new WebSocket(display.ingestUrl, { headers: { authorization: `Bearer ${SECRET}` } });
  socket.binaryType = "arraybuffer";
  const closed = new Promise((resolve) => socket.onclose = resolve);
  await new Promise((resolve) => socket.onopen = resolve);
  const request = (frame) =>
    new Promise((resolve) => (socket.onmessage = ({ data }) => resolve(new Uint8Array(data)[0]), socket.send(frame)));
  const hello = (changes) =>
    JSON.stringify({
      type: "hello",
      version: 1,
      site,
      name: site,
      timezone: "UTC",
      instance: "x",
      heartbeat: 5000,
      ...changes,
    });
  return { socket, closed, request, hello };
}

Deno.test("frames that are malformed, too large or too many end their own link, and harm no other site", async () => {
  using device = meter();
  await using display = await startDisplay("");
  await using source = await Site.start(device.config, sourceFor(display));
  const { link: { since } } = await untilLink(source, "it is in", ({ status }) => status === "online");
  const many = Object.fromEntries(Array.from({ length: 5001 }, (_, i) => [`q${i}`, {}]));
  const cases = [
    [false, ({ hello }) => [hello({ version: 2 })], 4001],
    [false, ({ hello }) => [hello({ site: "../etc" })], 4000],
    [false, () => [framed(Frame.PING)], 4000],
    [true, () => ["{"], 4000],
    [true, () => ["[".repeat(500_000)], 4000],
    [true, () => [new Uint8Array()], 4000],
    [true, () => [framed(Frame.LIVE, Uint8Array.of(9, 9, 9))], 4000],
    [true, () => [framed(Frame.COMMIT, Uint8Array.of(0, 255, 255, 255, 127))], 4000],
    [
      true,
      () => [JSON.stringify({ type: "devices", devices: [{ id: "a", name: "a", kind: "other", quantities: many }] })],
      4000,
    ],
    [true, () => [new Uint8Array(2 ** 20 + 1)], 4013],
    [true, () => Array(20_000).fill(`{"type":"status"}`), 4029],
  ];
  for (const [greets, frames, code] of cases) {
    const rogue = await connect(display, "rogue");
    if (greets) await rogue.request(rogue.hello());
    for (const frame of frames(rogue)) rogue.socket.send(frame);
    const closed = await rogue.closed;
    // A sender that is still flooding may get the connection's reset before it reads the reason.
    assert.ok(closed.code === code || (code === 4029 && closed.code < 4000), `${frames} closed with ${closed.code}`);
  }
  assert.deepEqual([
    (await source.get("health")).link.since,
    (await display.get("state?site=cabin")).devices.meter.status,
  ], [since, "online"]);
  assert.ok(display.server.log.split("\n").length < 5);
});

Deno.test("a pack that the display refuses, in part or whole, is answered, and the next is stored", async () => {
  await using display = await startDisplay("");
  const { socket, request, hello } = await connect(display, "cabin");
  await request(hello());
  const names = new Names();
  const pack = (pairs) => {
    const readings = readingsOf("a.x", pairs);
    for (const definition of names.define(readings)) socket.send(framed(Frame.NAMES, definition));
    return request(framed(Frame.PACK, encodePack(readings, names)));
  };
  const outcomes = [
    await request(framed(Frame.PACK, Uint8Array.of(1, 6, 255, 255, 255, 255, 127, 0))),
    await pack([["2026-01-01", 1], ["2120-01-01", 2]]),
    await request(framed(Frame.COMMIT, Uint8Array.of(0, 1))),
    await pack([["2026-01-02", 3]]),
    await pack([["2026-01-02", 3]]),
  ];
  socket.close();
  assert.deepEqual(outcomes, [Reply.REFUSED, Reply.REFUSED, Reply.RESEND, Reply.STORED, Reply.STORED]);
  assert.deepEqual((await display.history("a.x", "from=0&to=2121-01-01")).value, [1, 3]);
});
