import assert from "node:assert/strict";
import { createSocket } from "node:dgram";
import { connect } from "node:net";
import { Client } from "@signalk/client";
import { Parser } from "@signalk/nmea0183-signalk";
import { gpsLines, nmea2000Lines } from "../lib/sim/marine_simulator.ts";
import { StreamServer } from "../lib/sim/stream_server.ts";
import { Yacht } from "../lib/sim/yacht.ts";
import { moved } from "../lib/util/geo.ts";
import { startSkerry } from "../scripts/skerry_process.ts";
import { freePort, tempFolder, testWith, until } from "./support/helpers.ts";
import { NEEDS_BROWSER, openPage } from "./support/page.ts";
import { asOwner, PASSWORD, Site } from "./support/site.ts";
import { bytesOf, cableTo } from "./support/sources.ts";
import { Receiver } from "./support/watched_site.ts";

const HERE = { latitude: -36.8123456, longitude: 174.7654321 };
const talker = (say, pace = 250) => new StreamServer({ speak: say, answer() {} }, pace);
const text = (lines) => bytesOf(`${lines.join("\r\n")}\r\n`);
const gps = (position) => gpsLines({ position, overGround: { speed: 2, course: 45 } }, Math.floor(Date.now() / 1000));
const YACHT = {
  ...new Yacht(0, 0, 0).advanceTo(500),
  heading: 100,
  wind: { speed: 7.5, angle: -30 },
  water: 50,
  solarCurrent: 10,
};
YACHT.house = { voltage: 13.28, current: -4.2, soc: 87 };
const AIS = "!AIVDM,1,1,,A,15M67FC000G?ufbE`FepT@3n00Sa,0*5F";

testWith(
  { tools: ["socat"] },
  "SeaTalk on a pty, NMEA 2000 by TCP and NMEA 0183 by UDP reach state, and a plotter by TCP and UDP",
  async () => {
    using folder = tempFolder();
    using seaTalk = talker(() =>
      Uint8Array.fromHex("FF000002606500" + "FF002001FFFF00" + "FF005002248893" + "FF005102AEF091")
    );
    await using _cable = await cableTo(seaTalk, `${folder.path}/seatalk`);
    using gateway = talker(() => text(nmea2000Lines(YACHT, 0)));
    const [udpIn, udpOut, tcpOut] = [freePort(), freePort(), freePort()];
    await using site = await Site.start({
      sources: [
        { id: "old", type: "seatalk", connect: `${folder.path}/seatalk` },
        { id: "n2k", type: "nmea2000", connect: gateway.url },
        { id: "ais", type: "nmea0183", connect: `udp://127.0.0.1:${udpIn}` },
      ],
      outputs: [
        { id: "plotter", type: "nmea0183", listen: `tcp://127.0.0.1:${tcpOut}`, except: ["GSV"] },
        { id: "tablet", type: "nmea0183", send_to: `udp://127.0.0.1:${udpOut}`, sentences: ["VDM"] },
      ],
    });
    await site.untilValue("old.depth", 3.078);
    await site.untilValue("n2k_battery_0.soc", 87);
    await site.untilState("true wind is derived", ({ metrics }) => metrics["n2k.wind_speed_true"]);
    const { metrics } = await site.untilValue("n2k_tank_fresh_water_0.volume", 160);
    assert.deepEqual([metrics["n2k.heading"].value, metrics["n2k.wind_speed_true"].unit, metrics["old.latitude"]], [
      100,
      "m/s",
      undefined,
    ]);

    using parts = new DisposableStack();
    let [stream, datagrams] = ["", new Set()];
    parts.adopt(
      connect(tcpOut, "127.0.0.1").on("data", (bytes) => stream += bytes).on("error", () => {}),
      (socket) => socket.destroy(),
    );
    const udp = parts.adopt(
      createSocket("udp4").on("message", (bytes) => datagrams.add(`${bytes}`)),
      (socket) => socket.close(),
    );
    udp.bind(udpOut, "127.0.0.1");
    await until("both have heard", () => {
      udp.send(`\\s:shore*1A\\${AIS}\r\n$GPGSV,1,1,00*79\r\n$GPRMC,damaged*00\r\n`, udpIn, "127.0.0.1");
      return datagrams.size && stream.includes(AIS) &&
        stream.split("$IIXDR,V,50.00,P,N2K_TANK_FRESH_WATER_0").length > 2;
    });
    assert.deepEqual([[...datagrams], /GSV|damaged|shore/.test(stream)], [[`${AIS}\r\n`], false]);
    const lines = stream.split("\r\n").slice(0, -1);
    const read = Object.fromEntries(
      lines.filter((line) => line[0] === "$").flatMap((line) => new Parser().parse(line)?.updates[0].values ?? [])
        .filter(({ value }) => value !== null).map(({ path, value }) => [path, value]),
    );
    const paths = [
      "environment.depth.belowTransducer",
      "navigation.speedThroughWater",
      "navigation.headingTrue",
      "environment.wind.angleApparent",
    ];
    assert.deepEqual(paths.map((path) => read[path].toFixed(2)), ["3.08", "13.12", "1.75", "-0.52"]);
    assert.deepEqual(Object.values(read["navigation.position"]).map((degrees) => degrees.toFixed(4)).sort(), [
      "-36.8333",
      "174.7653",
    ]);

    site.write("out.nmea", stream);
    assert.match(
      (await site.cli("decode", "nmea0183", "out.nmea")).stdout,
      /"nmea0183_battery_n2k_battery_0","values":\{"soc":87\}/,
    );
  },
);

/** A client of Signal K's own, and the last value that it was sent of each path. */
async function signalKClient(site, options) {
  const { hostname, port } = new URL(site.server.url);
  const client = new Client({
    hostname,
    port: Number(port),
    useTLS: false,
    reconnect: false,
    notifications: true,
    ...options,
  });
  const seen = {};
  client.on(
    "delta",
    ({ updates }) => updates.flatMap(({ values = [] }) => values).forEach(({ path, value }) => seen[path] = value),
  );
  await client.connect();
  return Object.assign(client, { seen, [Symbol.dispose]: () => client.disconnect() });
}

Deno.test("@signalk/client reads batteries, solar, tanks and navigation, and another Skerry subscribes; only the owner gets the position", async () => {
  using receiver = talker(() => text(gps(HERE)));
  using gateway = talker(() => text(nmea2000Lines(YACHT, 0)));
  await using site = await Site.start({
    sources: [{ id: "gps", type: "nmea0183", connect: receiver.url }, {
      id: "n2k",
      type: "nmea2000",
      connect: gateway.url,
    }],
    alarms: [{ id: "low", when: "n2k_battery_0.soc < 90", severity: "critical" }],
  });
  const base = site.server.url;
  for (const path of ["signalk", "signalk/"]) {
    const response = await site.fetch(path, { headers: { origin: "http://kip.example" } });
    const { v1 } = (await response.json()).endpoints;
    assert.deepEqual([v1["signalk-http"], v1["signalk-ws"], response.headers.get("access-control-allow-origin")], [
      `${base}signalk/v1/api/`,
      `${base.replace("http", "ws")}signalk/v1/stream`,
      "*",
    ]);
  }
  using visitor = await signalKClient(site, {
    subscriptions: [{ context: "vessels.self", subscribe: [{ path: "*" }] }],
  });
  const expected = {
    "electrical.batteries.n2kBattery0.voltage": 13.28,
    "electrical.batteries.n2kBattery0.current": -4.2,
    "electrical.batteries.n2kBattery0.capacity.stateOfCharge": 0.87,
    "electrical.solar.n2kSolar2.current": 10,
    "tanks.freshWater.n2kTankFreshWater0.currentLevel": 0.5,
    "tanks.freshWater.n2kTankFreshWater0.capacity": 0.32,
    "navigation.headingTrue": 1.745329252,
    "navigation.courseOverGroundTrue": 0.7853981634,
  };
  await until(
    "all has come",
    () => Object.keys(expected).every((path) => path in visitor.seen) && visitor.seen["notifications.skerry.low"],
  );
  assert.deepEqual({ ...visitor.seen, ...expected }, visitor.seen);
  const publicTree = await (await site.fetch("signalk/v1/api/")).json();
  assert.equal(publicTree.self, visitor.self);
  assert.doesNotMatch(JSON.stringify([visitor.seen, publicTree]), /latitude|174\.7/);

  using owner = await signalKClient(site, { useAuthentication: true, username: "me", password: PASSWORD });
  const { navigation, electrical } = await (await owner.API()).self();
  assert.deepEqual([navigation.position.value.latitude.toFixed(6), electrical.batteries.n2kBattery0.voltage.meta], [
    "-36.812346",
    { description: "Voltage", units: "V" },
  ]);
  visitor.authenticate("me", PASSWORD);
  await until("the login has brought the position", () => visitor.seen["navigation.position"]);
  assert.equal((await site.fetch("signalk/v1/api/vessels/self/constructor")).status, 404);

  await using reader = await Site.start({ sources: [{ id: "sk", type: "signalk", connect: base, token: PASSWORD }] }, {
    SKERRY_PUBLIC: "false",
  });
  const { metrics } = await until("the other has read it", async () => {
    const state = await reader.get("state", asOwner);
    return state.metrics["sk.longitude"] && state.metrics["sk_battery_n2k_battery0.soc"] && state;
  });
  assert.deepEqual(
    ["sk.heading", "sk_battery_n2k_battery0.soc", Object.keys(metrics).find((id) => /^sk_tank_fresh.*volume/.test(id))]
      .map((id) => metrics[id]?.value),
    [100, 87, 160],
  );
  for (const path of ["api/vessels/self", "stream"]) {
    assert.equal((await reader.fetch(`signalk/v1/${path}`)).status, 401);
  }
  assert.equal((await reader.fetch(`signalk/v1/api/self?token=${encodeURIComponent(PASSWORD)}`)).status, 200);
});

Deno.test("a Signal K server's old values are not taken for new, and its refusal is named", async () => {
  const delta = (path, value, age) =>
    JSON.stringify({ updates: [{ timestamp: new Date(1e12 - age).toISOString(), values: [{ path, value }] }] });
  await using server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, (req) => {
    if (req.headers.get("authorization") !== "Bearer good") return new Response("no", { status: 401 });
    const { socket, response } = Deno.upgradeWebSocket(req);
    socket.onopen = () => socket.send(JSON.stringify({ self: "vessels.me", timestamp: new Date(1e12).toISOString() }));
    socket.onmessage = () =>
      [delta("electrical.batteries.0.voltage", 12, 3e8), "{", delta("environment.depth.belowKeel", 3, 900)].forEach((
        text,
      ) => socket.send(text));
    return response;
  });
  const connect = `ws://127.0.0.1:${server.addr.port}`;
  await using site = await Site.start({
    sources: [{ id: "sk", type: "signalk", connect, token: "good" }, { id: "shut", type: "signalk", connect }],
  });
  const { devices } = await site.untilValue("sk.depth_below_keel", 3);
  assert.equal(devices.sk_battery_0, undefined);
  await site.untilState("the refusal shows", ({ devices }) => /wants a login/.test(devices.shut.reason));
});

testWith(
  NEEDS_BROWSER,
  "the anchor is dropped from the page, outlasts a kill, and a dragging track sends one alarm",
  async () => {
    let position = HERE;
    using receiver = talker(() => text(gps(position)));
    await using phone = new Receiver();
    await using site = await Site.start({
      sources: [{ id: "gps", type: "nmea0183", connect: receiver.url }],
      notifiers: [{ id: "phone", type: "webhook", url: phone.url }],
    }, { SKERRY_PORT: String(freePort()) });
    for (const route of ["anchor", "anchor/track"]) assert.equal((await site.call(route)).status, 401);
    assert.equal((await site.call("anchor/drop", { method: "POST" })).status, 401);
    assert.equal((await site.fetch("anchor")).headers.get("location"), "login");
    await site.untilValue("gps.course_over_ground", 45);

    await using tab = await openPage(site.server.url, { path: "anchor", extraHTTPHeaders: asOwner });
    const { page, sees } = tab;
    await sees(".link", "Live");
    for (const [name, value] of Object.entries({ radius: "30", warning: "100", delay: "1" })) {
      await page.fill(
        `[name=${name}]`,
        value,
      );
    }
    await page.getByRole("button", { name: "Drop anchor" }).click();
    await sees(".badge", "Holding");
    assert.deepEqual(tab.problems, []);
    await site.stop("SIGKILL");
    await site.start();
    await site.untilValue("anchor.state", "holding");
    assert.doesNotMatch(
      JSON.stringify([await site.get("state"), await site.get("recent"), await (await site.fetch("")).text()]),
      /174\.7|latitude/,
    );

    const dragging = setInterval(() => position = moved(position, { east: 3, north: 0 }), 250);
    await until("the phone rings", () => phone.requests.length).finally(() => clearInterval(dragging));
    await sees(".alarm", "The anchor is dragging");
    assert.match(await page.locator(".swing svg").getAttribute("aria-label"), /from its anchor, in a circle of 30 m/);
    await until("the track is stored", async () => (await site.get("anchor/track", asOwner)).legs.flat().length > 1);
    assert.deepEqual(phone.requests.map(({ body }) => [body.alarm, body.state, body.severity]), [[
      "anchor.dragging",
      "raised",
      "critical",
    ]]);

    await page.getByRole("button", { name: "Raise anchor" }).click();
    assert.equal((await site.get("anchor", asOwner)).state, "dragging");
    await page.locator("dialog").getByRole("button", { name: "Raise anchor" }).click();
    await site.untilState("the alarm has cleared", ({ alarms }) => !alarms);
  },
);

testWith(NEEDS_BROWSER, "the boat demo shows its instruments in knots, and a site ashore has none of it", async () => {
  using folder = tempFolder();
  const demo = await startSkerry(["demo", "--boat"], { cwd: folder.path });
  try {
    await using tab = await openPage(demo.url);
    await tab.sees(".instruments dl > div", /True wind\s*\d+\.\d kn/);
    await tab.sees(".instruments dl > div", /Below keel\s*[\d.]+ m/);
    await tab.sees("[data-device=n2k_battery_0]", "House");
    assert.deepEqual([await tab.page.locator(".position, .anchor-link").count(), tab.problems], [0, []]);
  } finally {
    await demo.stop();
  }
  await using ashore = await Site.start();
  await ashore.post([{ device: "well", values: { depth: 4, voltage: 12 } }]);
  const html = await (await ashore.fetch("")).text();
  const script = await (await ashore.fetch(/src="([^"]+\.js)"/.exec(html)[1])).text();
  assert.doesNotMatch(html + script, /Anchor|wind_speed_apparent/);
  assert.equal((await ashore.call("anchor", { headers: asOwner })).status, 404);
});
