import assert from "node:assert/strict";
import { loadSettings } from "../lib/config/load_settings.ts";
import { Spool } from "../lib/link/spool/spool.ts";
import { prepareOwnSite } from "../lib/sites/own_site.ts";
import { BATCH_INTERVAL } from "../lib/store/recorder.ts";
import { systemNetwork } from "../lib/transport/connect.ts";
import { systemClock } from "../lib/util/clock.ts";
import { DAY } from "../lib/util/duration.ts";
import { exists } from "../lib/util/files.ts";
import { ROOT } from "../scripts/files.ts";
import { findTool } from "../scripts/tools.ts";
import { serve } from "../serve.ts";
import { freePort, pause, spawn, testWith, until } from "./support/helpers.ts";
import { readingsOf, steady } from "./support/history.ts";
import { meter, startDisplay, untilLink } from "./support/link.ts";
import { eventsOf, nextEvent, SECRET, Site } from "./support/site.ts";

Deno.test("through cuts, stalls, delays and kill -9 at both ends, the display ends up with what the source recorded", async () => {
  using device = meter();
  await using display = await startDisplay("");
  await using source = await Site.start(device.config, { SKERRY_UPSTREAM: display.proxy.ingestUrl });
  const { proxy } = display;
  const kill = (site) => site.stop("SIGKILL").then(() => site.start());
  let posts = 0;
  const events = [
    () => kill(source),
    () => kill(display),
    () => proxy.set("cut"),
    () => proxy.set("stalled"),
    () => (proxy.set("open"), proxy.delay = 400),
    () => (proxy.set("open"), proxy.delay = 0),
    () =>
      source.post([
        { device: "shed", values: { n: posts } },
        ...readingsOf("shed.power", steady("2026-01-01", "2026-01-01T02:00Z", 1, posts++)),
      ]),
  ];
  let seed = Number(Deno.env.get("SEED") ?? 1);
  const random = () => (seed = seed * 48_271 % 2_147_483_647) / 2_147_483_647;
  for (let round = 0; round < 4; round++) {
    await pause(round % 2 ? 0 : 6000);
    for (const [, event] of events.map((event) => [random(), event]).sort(([a], [b]) => a - b)) {
      await pause(3000 * random()).then(event);
    }
    await events[5]();
  }
  device.silent = true;
  await source.stop();
  await source.start();
  await untilLink(source, "it has caught up", ({ status, backlog }) => status === "online" && backlog === 0);

  const metrics = ["--metrics", "meter.power,meter.load_energy,meter.state,meter.flow,shed.n,shed.power", "--units"];
  const [recorded, arrived] = await Promise.all(
    [source, display].map(async (site) => (await site.cli("export", ...metrics)).stdout),
  );
  assert.ok(recorded.match(/13\.28/g).length >= 20 && recorded.split("\n").length > 7200);
  assert.equal(arrived, recorded);
  const range = "energy?from=2026-01-01&by=year";
  assert.deepEqual((await display.get(range)).periods, (await source.get(range)).periods);
});

Deno.test("both ends find a half-dead link by its silence, and the source comes back through it", async () => {
  using device = meter();
  await using display = await startDisplay("");
  await using source = await Site.start(device.config, {
    SKERRY_ROLE: "source",
    SKERRY_UPSTREAM: display.proxy.ingestUrl,
  });
  await display.untilValue("meter.flow", 13.28);
  display.proxy.set("stalled");
  await untilLink(source, "the source notices", ({ reason }) => /stopped answering/.test(reason));
  await display.untilState("the display notices", ({ link }) => link.status === "offline");
  display.proxy.set("open");
  const { metrics: { "meter.load_energy": now } } = await display.untilValue("meter.flow", 13.28);
  const { value } = await until("the stall is filled in", async () => {
    const series = await display.history("meter.load_energy");
    return series.value.includes(now.value) && series;
  });
  // The first second may hold two polls, and so may one in which a busy machine was late.
  assert.ok(value.length >= 1000 * value.at(-1) - 3);
});

Deno.test("a source whose clock is days behind says so, and its readings arrive live and at their true time", async () => {
  using device = meter();
  await using display = await startDisplay("");
  await using folder = new Site(device.config);
  const variables = {
    SKERRY_ROLE: "source",
    SKERRY_UPSTREAM: display.proxy.ingestUrl,
    SKERRY_SECRET: SECRET,
    SKERRY_DATA: `${folder.path}/data`,
    SKERRY_HOST: "127.0.0.1",
    SKERRY_PORT: "0",
  };
  let error = -3 * DAY;
  const clock = { ...systemClock, now: () => Date.now() + error };
  const began = Date.now();
  display.proxy.set("cut");
  await using source = await serve(loadSettings(variables, `${folder.path}/skerry.yaml`), {
    clock,
    network: systemNetwork,
    log() {},
  });
  const health = async () => await (await fetch(`${source.url}api/v1/health`)).json();
  await until("some are spooled", async () => (await health()).link.backlog);
  display.proxy.set("open");

  await display.untilValue("meter.flow", 13.28);
  for (const { notices } of [await health(), await display.get("health")]) {
    assert.match(notices[0].message, /clock is 3 d behind the display's/);
  }
  error = 0;
  const { metrics } = await display.untilState(
    "the clock is right",
    ({ link, metrics }) => !link.clock_behind && !metrics["meter.flow"].stale,
  );
  await source.stop();
  const { time, value } = await display.history("meter.load_energy");
  assert.ok(Math.abs(time[0] - began) < 10_000 && time.at(-1) <= Date.now() + 1000, `${began}: ${time}`);
  assert.ok(value[0] <= 0.002 && value.at(-1) >= metrics["meter.load_energy"].value, `${value}`);
  assert.deepEqual((await display.get("health")).notices, []);
});

Deno.test("a week's backlog drains whole, in a heap far too small to hold it", async () => {
  await using display = await startDisplay("");
  await using source = new Site({}, { SKERRY_ROLE: "source", SKERRY_UPSTREAM: display.proxy.ingestUrl });
  const spool = await Spool.open(`${source.path}/data/spool`, 1e9, systemClock, "an earlier boot");
  for (let day = 0; day < 7; day++) {
    const start = Date.parse("2026-01-01") + day * DAY;
    await spool.append(
      Array.from(
        { length: 86_400 },
        (_, i) => ({
          device: "a",
          time: start + 1000 * i,
          values: { power: 100 * (day + 1), voltage: (1200 + i % 97) / 100 },
        }),
      ),
      true,
    );
  }
  await spool.close();
  source.heapLimit = 40;
  await source.start();
  await untilLink(source, "it has drained", ({ status, backlog }) => status === "online" && backlog === 0);
  const { periods } = await display.get("energy?from=2026-01-01&to=2026-01-08");
  assert.deepEqual(periods.map(({ energy }) => energy["a.power"]), [2.4, 4.8, 7.2, 9.6, 12, 14.4, 16.8]);
  assert.equal((await display.history("a.voltage")).value.length, 7 * 86_400);
});

testWith(
  { tools: ["caddy"] },
  "the link, the event stream and the login work through Caddy with TLS, from the example's own lines",
  async () => {
    using device = meter();
    await using display = await startDisplay("");
    const port = freePort();
    const example = Deno.readTextFileSync(`${ROOT}/Caddyfile.example`)
      .replace("skerry.example.org {", `https://localhost:${port} {\n\tbind 127.0.0.1\n\ttls internal`).replace(
        "127.0.0.1:8086",
        new URL(display.server.url).host,
      );
    display.write(
      "Caddyfile",
      `{\n\tadmin off\n\tskip_install_trust\n\tauto_https disable_redirects\n\tstorage file_system ${display.path}/caddy\n}\n${example}`,
    );
    await using _caddy = spawn(
      "env",
      `XDG_CONFIG_HOME=${display.path}`,
      `XDG_DATA_HOME=${display.path}`,
      findTool("caddy"),
      "run",
      "--config",
      `${display.path}/Caddyfile`,
      "--adapter",
      "caddyfile",
    );
    const root = `${display.path}/caddy/pki/authorities/local/root.crt`;
    await until(
      "Caddy has its certificate",
      () => exists(`${display.path}/caddy/certificates/local/localhost/localhost.crt`),
    );

    const env = { SKERRY_ROLE: "source", SKERRY_UPSTREAM: `wss://localhost:${port}/api/ingest` };
    await using untrusting = await Site.start({}, env);
    await untilLink(untrusting, "it refuses the certificate", ({ reason }) => /certificate is not valid/.test(reason));
    await using _source = await Site.start(device.config, { ...env, DENO_CERT: root });
    await display.untilValue("meter.flow", 13.28);

    using client = Deno.createHttpClient({ caCerts: [Deno.readTextFileSync(root)] });
    const events = eventsOf((await fetch(`https://localhost:${port}/api/v1/events`, { client })).body);
    for (let i = 0; i < 2; i++) assert.equal((await nextEvent(events, "readings")).data[0].values.flow, 13.28);
    await events.return();
    const login = await fetch(`https://localhost:${port}/login`, {
      client,
      method: "POST",
      redirect: "manual",
      body: new URLSearchParams({ password: display.env.SKERRY_PASSWORD }),
    });
    assert.match(login.headers.get("set-cookie"), /; Secure/);
  },
);

Deno.test("a reading that is still gathering when the link sees the clock step gets its true time too", async () => {
  await using display = await startDisplay("");
  await using folder = new Site();
  const variables = {
    SKERRY_ROLE: "source",
    SKERRY_UPSTREAM: display.ingestUrl,
    SKERRY_SECRET: SECRET,
    SKERRY_DATA: folder.path,
  };
  let error = -3 * DAY;
  // The recorder's own timer never fires, so the link's heartbeat is the first to look at the clock.
  const after = (ms, callback) => ms === BATCH_INTERVAL ? () => {} : systemClock.after(ms, callback);
  const clock = { ...systemClock, now: () => Date.now() + error, after };
  const site = await prepareOwnSite(loadSettings(variables, `${folder.path}/skerry.yaml`), undefined, {
    clock,
    log() {},
  });
  site.start();
  await until("the clock is checked", () => site.health().link.clock_behind);
  const trueTime = Date.now();
  site.bus.publish({ device: "a", time: clock.now(), values: { x: 1 } });
  error = 0;
  await until("the link has seen the step", () => Math.abs(site.health().link.clock_behind) < 5000);
  await site.stop();
  const { time } = await display.history("a.x");
  assert.ok(time.length === 1 && Math.abs(time[0] - trueTime) < 5000, `${trueTime}: ${time}`);
});
