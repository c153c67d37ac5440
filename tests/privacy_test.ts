import assert from "node:assert/strict";
import { GENERATOR, GeneratorSite } from "./support/generator_site.ts";
import { testWith, until } from "./support/helpers.ts";
import { startDisplay } from "./support/link.ts";
import { Mosquitto } from "./support/mosquitto.ts";
import { NEEDS_BROWSER, openPage } from "./support/page.ts";
import { asOwner, eventsOf, nextEvent, Site } from "./support/site.ts";
import { configOf, Receiver } from "./support/watched_site.ts";

const API = "state recent metrics energy sites health alarms alarms/log controls forecast".split(" ");
const OTHERS = ["", "devices", "history", "alarms", "controls", "sites", "overlay", "metrics", "signalk/v1/api/"];
const WENDYS = ["api/recent", "api/history", "api/stats", "api/health"];

/** Fails if any door tells a visitor something that matches `secret`. */
async function assertKept(site, secret) {
  const metrics = Object.keys((await site.get("state", asOwner)).metrics);
  const queries = metrics.flatMap((id) =>
    [`recent?`, `history?`, `history?points=2&`, `history?format=csv&`].map((route) => `${route}metrics=${id}`)
  );
  for (const path of [...[...API, ...queries].map((route) => `api/v1/${route}`), ...OTHERS, ...WENDYS]) {
    const response = await site.fetch(path);
    const text = await response.text();
    assert.ok(response.status < 500 && response.status !== 404, `${path}: ${text}`);
    assert.doesNotMatch(text, secret, path);
  }
  for (const path of ["api/v1/events", "api/events"]) {
    const reader = (await site.fetch(path)).body.getReader();
    assert.doesNotMatch(new TextDecoder().decode((await reader.read()).value), secret, path);
    await reader.cancel();
  }
}

const namesOf = ({ metrics }, device) => Object.keys(metrics).filter((id) => id.startsWith(`${device}.`)).sort();

testWith({ tools: ["mosquitto"] }, "a tracker's JSON, and all that is made from it, reach only the owner", async () => {
  await using broker = await Mosquitto.start();
  await using service = new Receiver();
  const payload = {
    ...{ gpsLat: 60.169912, long: 24.938379, latlng: "60.169912,24.938379", coordinates: [24.938379, 60.169912] },
    ...{ note: "60°10.195'N 24°56.303'E", uplink: "192.168.77.20", voltage: 12.345678, latency: 41.125 },
  };
  await using site = await Site.start({
    sources: [{ id: "t", type: "mqtt", connect: broker.url, hold: "1h", topics: [{ topic: "tracker" }] }],
    derived: [{ metric: "x.copy", expr: "t.gpslat" }, { metric: "x.twice", expr: "x.copy * 2" }],
    alarms: [
      { id: "north", when: "t.gpslat > 60 and t.voltage > 1" },
      { id: "moved", when: "t.voltage > 1", message: "Now at {t.long}" },
      { id: "online", when: "t.uplink != ''" },
    ],
    outputs: [{ id: "web", type: "http", url: service.url, interval: "1s" }],
  });
  await until("it has subscribed", async () => {
    broker.publish("tracker", JSON.stringify(payload));
    return (await site.get("state")).metrics["t.voltage"];
  });
  await until("it is stored", async () => (await site.history("x.twice")).value.some(Boolean));
  await until("all are raised", async () => (await site.get("state")).alarms?.length === 3);
  await until("there is an upload", () => /12\.345678/.test(JSON.stringify(service.requests)));

  const position = /60\.1699|24\.938|120\.3|56\.303/;
  await assertKept(site, new RegExp(`${position.source}|168\\.77`));
  assert.deepEqual(namesOf(await site.get("state"), "t"), ["t.latency", "t.voltage"]);
  assert.doesNotMatch(site.server.log + JSON.stringify(service.requests), position);
  const { metrics, alarms } = await site.get("state", asOwner);
  assert.deepEqual([metrics["t.note"].value, alarms.find(({ id }) => id === "moved").message], [
    payload.note,
    "Now at 24.938379",
  ]);
  const listed = (await site.get("metrics", asOwner)).metrics;
  assert.deepEqual(["t.uplink", "x.twice", "t.voltage"].map((id) => listed[id].private), [
    "address",
    "position",
    undefined,
  ]);
});

Deno.test("a reload hides and shows metrics at every door, and a stream does not replay what has been hidden", async () => {
  await using site = new GeneratorSite();
  const config = {
    posted: ["house", "gps"],
    controls: [{ ...GENERATOR, start: "house.soc < 11.75" }],
    alarms: [{ id: "low", when: "house.soc < 50", message: "Only {house.soc} left" }],
  };
  site.configure(config);
  await site.start();
  const events = eventsOf((await site.fetch("api/v1/events")).body);
  const { id } = await nextEvent(events, "state");
  const house = { soc: 43.21, voltage: 12.87, current: -2 };
  await site.post([{ device: "house", values: house }, {
    device: "gps",
    values: { latitude: 60.17, longitude: 24.94 },
  }]);
  await site.untilValue("io.relay", 0);
  await site.tell("gen/arm");
  await site.untilState("both quote it", ({ alarms, panel }) => alarms && /11\.75/.test(panel.controls[0].reason));
  assert.match(await (await site.fetch("api/history")).text(), /12\.87/);

  site.configure({ ...config, privacy: { hide: ["house.*"], show: ["house.current", "gps.latitude"] } });
  let state;
  do state = (await nextEvent(events, "state")).data; while (!state.metrics["gps.latitude"]);
  await events.return();
  assert.deepEqual([...namesOf(state, "house"), ...namesOf(state, "gps")], ["house.current", "gps.latitude"]);
  const secret = /43\.21|0\.4321|12\.87|11\.75|24\.94/;
  await assertKept(site, secret);
  assert.match(JSON.stringify(await site.get("alarms/log", asOwner)), /Only 43\.21 % left/);

  const resumed = eventsOf((await site.fetch("api/v1/events", { headers: { "last-event-id": id } })).body);
  await site.post([{ device: "house", values: { ...house, current: -77 } }]);
  for await (const { data } of resumed) {
    assert.doesNotMatch(JSON.stringify(data), secret);
    if (/:-77\b/.test(JSON.stringify(data))) break;
  }

  site.configure({ ...config, privacy: { hide: "house.votlage" } });
  await site.untilState("it is shown again", ({ metrics }) => metrics["house.voltage"] && !metrics["gps.latitude"]);
  assert.match(JSON.stringify((await site.get("health")).notices), /Did you mean house\.voltage/);
});

Deno.test("a display keeps to its source's rules and its own, also after a restart with the source away", async () => {
  await using display = await startDisplay({ sites: [{ id: "home", privacy: { hide: "house.current" } }] });
  await using source = await Site.start({
    privacy: { hide: "house.soc", show: "house.ip" },
    derived: [{ metric: "x.half", expr: "house.soc / 2" }, { metric: "x.north", expr: "t.a + 1" }],
    alarms: [{ id: "drain", when: "house.current < 0", message: "It gives {house.current}" }],
  }, { SKERRY_UPSTREAM: display.proxy.ingestUrl });
  await source.post([
    { device: "house", values: { soc: 43.22, current: -7.654, voltage: 12.87, ip: "10.0.0.7" } },
    { device: "t", values: { a: 60.169912, b: 24.938379 } },
  ]);
  await display.untilState("all has come", ({ metrics, alarms }) => metrics["house.voltage"] && alarms);
  await until("it is stored", async () => (await display.history("x.north")).value.some(Boolean));
  const secret = /43\.22|21\.61|7\.654|6[01]\.1699|24\.938/;
  await assertKept(display, secret);

  await source.stop();
  await display.stop();
  await display.start();
  await assertKept(display, secret);
  assert.deepEqual(namesOf(await display.get("state"), "house"), ["house.ip", "house.voltage"]);
  assert.equal((await display.get("state", asOwner)).metrics["house.soc"].value, 43.22);
});

Deno.test("history that no live view has judged is judged when a visitor asks for it", async () => {
  await using site = await Site.start();
  const at = (hours, values) => ({ device: "t", time: Date.now() - hours * 3_600_000, values });
  await site.post([at(9, { note: "10.0.0.7" }), at(5, { note: "fine", a: 60.169912, b: 24.938379, voltage: 12.5 })]);
  await site.stop();
  // As after a restore, or an upgrade.
  Deno.removeSync(`${site.path}/data/privacy.json`);
  await site.start();
  assert.equal((await site.call("history?metrics=t.a&points=3")).status, 403);
  const { series } = await site.get("history?metrics=t.note,t.voltage");
  assert.deepEqual([series["t.note"].value, series["t.voltage"].value], [[], [12.5]]);
  assert.deepEqual((await site.history("t.note")).value, ["10.0.0.7", "fine"]);
});

Deno.test("the log does not say where the anchor lies, even when the command is mistyped", async () => {
  await using site = await Site.start({ boat: true });
  const statuses = [];
  for (
    const [action, options] of [
      ["drop", { latitude: 60.169912, longitude: 24.938379, radius: 45 }],
      ["adjust", { latitude: "60.169912N", longitude: 24.938379 }],
      ["adjust", { lat: 60.169912, position: [60.169912, 24.938379] }],
    ]
  ) {
    const init = { method: "POST", headers: asOwner, body: JSON.stringify(options) };
    statuses.push((await site.call(`anchor/${action}`, init)).status);
  }
  await site.stop();
  assert.deepEqual(statuses, [200, 400, 400]);
  assert.match(site.server.log, /drop anchor, latitude …, longitude …, radius 45: done/);
  assert.doesNotMatch(site.server.log + Deno.readTextFileSync(`${site.path}/data/commands.jsonl`), /169912|938379/);
});

testWith(NEEDS_BROWSER, "a chart with a hidden line still draws the others for a visitor", async () => {
  const panels = [
    { type: "chart", title: "Both", metrics: ["house.voltage", "sauna.voltage"] },
    { type: "stat", title: "Sauna alone", metrics: ["sauna.voltage"] },
  ];
  await using site = await Site.start({ privacy: { hide: "sauna.*" }, dashboard: { panels } });
  await site.post(["house", "sauna"].map((device) => ({ device, values: { voltage: 12.5 } })));
  let answer;
  await using tab = await openPage(site.server.url, {
    before: (page) => void (answer = page.waitForResponse(/recent\?/)),
  });
  assert.deepEqual(Object.keys((await (await answer).json()).series), ["house.voltage"]);
  assert.doesNotMatch(await tab.page.locator("main").innerText(), /Sauna alone/);
});

Deno.test("an entry that could hide nothing is a mistake in the config", () => {
  assert.throws(() => configOf("privacy: { hide: sauna }"), /privacy\.hide.*write sauna\.\*/);
  assert.throws(() => configOf("privacy: { hide: [t.gpsLat] }"), /is not a metric or a pattern/);
  assert.throws(() => configOf("privacy: { hide: a.b, show: [a.b] }"), /under "hide" too/);
});
