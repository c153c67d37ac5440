import assert from "node:assert/strict";
import { Ajv2020 } from "ajv/dist/2020.js";
import { manifest } from "../manifest.gen.ts";
import { ModbusSimulator } from "../lib/sim/modbus_simulator.ts";
import { readingsOf, steady } from "./support/history.ts";
import { asOwner, asSender, eventsOf, nextEvent, PASSWORD, Site } from "./support/site.ts";

const post = (site, body, headers = asSender) => site.call("readings", { method: "POST", headers, body });
const logIn = (site, password, headers) =>
  site.fetch("login", { method: "POST", body: new URLSearchParams({ password }), headers });

async function statusOf(responding) {
  const response = await responding;
  await response.body?.cancel();
  return response.status;
}

Deno.test("posted readings reach state, events, history, energy and CSV, in the shapes that openapi.json gives", async () => {
  await using site = await Site.start({ site: { id: "cabin", timezone: "Europe/Helsinki" } });
  const events = eventsOf((await site.fetch("api/v1/events")).body);
  assert.deepEqual((await events.next()).value.data.metrics, {});
  await site.post(
    readingsOf("house.power", steady("2026-01-01T22:00Z", "2026-01-01T23:00Z", 1, (i) => i % 2 ? 300 : 100)),
  );
  await site.post([{ device: "house", values: { voltage: 13.28, state: "=1+1", soc: null } }]);

  assert.deepEqual((await nextEvent(events, "readings")).data[0].values, { voltage: 13.28, state: "=1+1", soc: null });
  await events.return();
  const { metrics, devices } = await site.get("state?site=cabin");
  assert.deepEqual([
    metrics["house.voltage"].unit,
    metrics["house.voltage"].stale,
    metrics["house.power"].stale,
    devices.house.status,
  ], ["V", false, true, "online"]);
  const range = "from=2026-01-01T22:00:00Z&to=1767304802";
  assert.deepEqual(await site.history("house.power", range), {
    unit: "W",
    time: [1767304800000, 1767304801000],
    value: [100, 300],
  });
  assert.deepEqual(await site.history("house.power", "from=2026-01-01T21:00Z&to=2026-01-01T23:00Z&step=1h"), {
    unit: "W",
    time: [1767301200000, 1767304800000],
    min: [null, 100],
    mean: [null, 200],
    max: [null, 300],
  });
  const csv = (query) => site.fetch(`api/v1/history?format=csv&${query}`).then((response) => response.text());
  assert.equal(
    await csv(`metrics=house.power&${range}`),
    "time,house.power\n2026-01-01T22:00:00Z,100\n2026-01-01T22:00:01Z,300\n",
  );
  assert.equal(
    await csv(`metrics=house.power&${range}&points=1`),
    "time,house.power_min,house.power_mean,house.power_max\n2026-01-01T22:00:00Z,100,200,300\n",
  );
  assert.match(await csv("metrics=house.state&from=-1m"), /Z,'=1\+1\n$/);
  const { periods } = await site.get("energy?from=2026-01-01&to=2026-01-03");
  assert.deepEqual(periods.map(({ date, energy, peaks }) => [date, energy, peaks]), [["2026-01-01", {}, {}], [
    "2026-01-02",
    { "house.power": 0.2 },
    { "house.power": 300 },
  ]]);
  assert.deepEqual((await site.get("history?metrics=house.pwer")).warnings, [
    "Nothing has been stored as house.pwer. Did you mean house.power?",
  ]);

  const description = await site.get("openapi.json");
  const routes = Object.keys(manifest.routes).filter((path) => path.startsWith("api/v1/")).map((path) =>
    path.slice(6, -3).replace(/\/index$/, "").replace(/\[(\w+)\]/g, "{$1}")
  );
  assert.deepEqual(Object.keys(description.paths).sort(), routes.sort());
  const ajv = new Ajv2020({ strict: false });
  for (
    const route of [
      "health",
      "sites",
      "state",
      "recent",
      "metrics",
      "energy",
      "alarms",
      "alarms/log",
      "forecast",
      "history?metrics=house.state",
      "history?metrics=house.power&points=9",
    ]
  ) {
    const { schema } = description.paths[`/${route.split("?")[0]}`].get.responses[200].content["application/json"];
    assert.ok(
      ajv.validate({ ...schema, components: description.components }, await site.get(route)),
      `${route}: ${ajv.errorsText()}`,
    );
  }
});

Deno.test("a bad request gets a fitting status and an error that names the cause, and stores nothing", async () => {
  await using site = await Site.start();
  const queries = [
    ["history", 400, /Name some metrics/],
    ["history?metrics=a.b';--", 400, /is not a metric/],
    ["history?metrics=a.b&from=yesterday", 400, /"from" is "yesterday"/],
    ["history?metrics=a.b&from=now&to=-1h", 400, /after "to"/],
    ["history?metrics=a.b&points=0", 400, /"points"/],
    ["history?metrics=a.b&step=1s&from=0", 400, /longer step/],
    ["history?metrics=a.b&format=xml", 400, /json, csv/],
    ["energy?by=week", 400, /hour, day, month, year/],
    ["energy?by=hour&from=0", 400, /shorter range/],
    ["state?site=hoem", 404, /Did you mean "home"/],
    ["nothing", 404, /openapi/],
    ["readings", 405, /takes POST/],
  ];
  for (const [route, expected, pattern] of queries) {
    const { status, body } = await site.call(route);
    assert.equal(status, expected, route);
    assert.match(body.error, pattern);
  }
  const good = `{"device":"a","values":{"x":1}}`;
  const many = JSON.stringify([{
    device: "a",
    values: Object.fromEntries(Array.from({ length: 5001 }, (_, i) => [`q${i}`, 1])),
  }]);
  const bodies = [
    ["{", 400, /not valid JSON/],
    [good, 400, /must be an array/],
    [`[${good},{"device":"A b","values":{}}]`, 400, /Reading 2 of 2: The device "A b"/],
    [`[{"device":"a","timestamp":1,"values":{"x":1}}]`, 400, /"timestamp" is unknown/],
    [`[{"device":"a","values":{"x":1e999}}]`, 400, /finite number/],
    [`[{"device":"a","time":4733510400000,"values":{"x":1}}]`, 400, /in the future/],
    ["[".repeat(1e6) + "]".repeat(1e6), 400, /must be an object/],
    ["[".repeat(8e6) + "]".repeat(8e6), 400, /arrays and objects/],
    [many, 400, /5000 metrics/],
  ];
  for (const [body, expected, pattern] of bodies) {
    const answer = await post(site, body);
    assert.equal(answer.status, expected);
    assert.match(answer.body.error, pattern);
  }
  using connection = await Deno.connect({ hostname: "127.0.0.1", port: Number(new URL(site.server.url).port) });
  await connection.write(
    new TextEncoder().encode(
      `POST /api/v1/readings HTTP/1.1\r\nHost: x\r\nAuthorization: ${asSender.authorization}\r\nContent-Length: 99999999\r\n\r\n`,
    ),
  );
  const reply = new Uint8Array(12);
  await connection.read(reply);
  assert.equal(new TextDecoder().decode(reply), "HTTP/1.1 413");
  assert.deepEqual([(await site.get("metrics")).metrics, (await site.get("state")).metrics], [{}, {}]);
  assert.equal(await statusOf(site.fetch("assets/x/..%2Fmain.js")), 404);
});

Deno.test("visitors get no position, address or secret by any route; the owner does", async () => {
  using device = new ModbusSimulator(() => undefined);
  await using site = await Site.start({
    site: { latitude: 60.12345, longitude: 24.98765 },
    sources: [{ id: "gx", type: "modbus", connect: device.url, profile: "victron-battery", timeout: "100ms" }],
  });
  const events = eventsOf((await site.fetch("api/v1/events")).body);
  await site.post([{ device: "boat", values: { latitude: 60.12345, anchor_lon: 24.98765, depth: 4 } }]);
  await site.untilState("the device has failed", ({ devices }) => /No answer/.test(devices.gx.reason));
  const hidden = new RegExp(`60\\.12345|24\\.98765|:${device.port}|${PASSWORD}|sender-secret`);
  assert.doesNotMatch(
    JSON.stringify([
      await nextEvent(events, "state"),
      await nextEvent(events, "readings"),
      await nextEvent(events, "state"),
    ]),
    hidden,
  );
  await events.return();
  const positions = "metrics=boat.depth,boat.latitude";
  const routes = [
    "state",
    "recent",
    `recent?${positions}`,
    `history?${positions}`,
    `history?${positions}&points=5`,
    `history?${positions}&format=csv`,
  ];
  for (const path of [...routes.map((route) => `api/v1/${route}`), ""]) {
    for (const headers of [{}, asSender]) {
      assert.doesNotMatch(await (await site.fetch(path, { headers })).text(), hidden, path);
    }
    assert.match(await (await site.fetch(path, { headers: asOwner })).text(), hidden, path);
  }
  for (const route of ["health", "metrics", "energy"]) {
    assert.doesNotMatch(JSON.stringify(await site.get(route)), hidden);
  }
});

Deno.test("only the secret may send readings, and with no secret nobody may", async () => {
  await using site = await Site.start();
  for (const headers of [{}, asOwner, { authorization: "Bearer sender-secre" }]) {
    assert.equal((await post(site, "[]", headers)).status, 401);
  }
  await using locked = await Site.start({}, { SKERRY_SECRET: "", SKERRY_PASSWORD: "" });
  for (const token of ["", "undefined"]) {
    assert.equal((await post(locked, "[]", { authorization: `Bearer ${token}` })).status, 403);
  }
  assert.equal(await statusOf(logIn(locked, "")), 401);
});

Deno.test("a private site opens to a login, which outlives a restart but not a logout or a new password", async () => {
  await using site = await Site.start({}, { SKERRY_PUBLIC: "false" });
  const stateAs = (headers) => statusOf(site.fetch("api/v1/state", { headers }));
  const session = async () => {
    const cookie = (await logIn(site, site.env.SKERRY_PASSWORD)).headers.get("set-cookie");
    assert.match(cookie, /HttpOnly; SameSite=Lax/);
    return { cookie: cookie.split(";")[0] };
  };
  assert.deepEqual([await stateAs({}), await stateAs(asSender), await stateAs(asOwner)], [401, 401, 200]);
  assert.equal((await site.fetch("")).headers.get("location"), "login");
  assert.deepEqual(Object.keys(await site.get("health")), ["ok", "version", "role"]);
  await site.post([]);
  assert.equal(await statusOf(logIn(site, PASSWORD, { origin: "http://other.example" })), 403);

  const [first, second] = [await session(), await session()];
  await site.stop();
  await site.start();
  await site.fetch("logout", { method: "POST", headers: first });
  assert.deepEqual([await stateAs(first), await stateAs(second)], [401, 200]);
  await site.stop();
  site.env.SKERRY_PASSWORD = "uusi sälasana";
  await site.start();
  assert.deepEqual([await stateAs(second), await stateAs(await session())], [401, 200]);
});

Deno.test("guessing the password is slowed, without locking out the owner or senders", async () => {
  await using site = await Site.start();
  const statuses = [];
  for (let i = 0; i < 12; i++) statuses.push(await statusOf(logIn(site, `guess ${i}`)));
  assert.deepEqual(statuses.slice(9), [401, 429, 429]);
  const crowd = await Promise.all(Array.from({ length: 30 }, (_, i) => statusOf(logIn(site, `crowd ${i}`))));
  assert.deepEqual(new Set(crowd), new Set([429]));
  assert.equal(await statusOf(logIn(site, PASSWORD)), 303);
  await site.post([]);
});

Deno.test("a summary can be cut down to one statistic", async () => {
  await using site = await Site.start();
  await site.post(
    [10, 20].map((power, i) => ({ device: "house", time: 1_700_000_000_000 + 1000 * i, values: { power } })),
  );
  const query = "from=1700000000&to=1700000002&points=1&statistic=mean";
  assert.deepEqual(await site.history("house.power", query), { unit: "W", time: [1_700_000_000_000], mean: [15] });
  assert.match(
    await (await site.fetch(`api/v1/history?metrics=house.power&format=csv&${query}`)).text(),
    /^time,house.power_mean\s+\S+Z,15\s*$/,
  );
});

Deno.test("recent gives the same points with its times as steps, and in gzip", async () => {
  await using site = await Site.start();
  const start = Date.now() - 3000;
  for (const [after, power] of [[0, 5], [1000, 6], [2500, 7]]) {
    await site.post([{ device: "shed", time: start + after, values: { power } }]);
  }
  const whole = (await site.get("recent")).series["shed.power"];
  assert.deepEqual([whole.time, whole.value], [[start, start + 1000, start + 2500], [5, 6, 7]]);
  const steps = (await site.get("recent?times=steps", { "accept-encoding": "gzip" })).series["shed.power"];
  assert.deepEqual(steps, { ...whole, time: [start, 1000, 1500] });
});
