// Routes and islands must run under Fresh as they are. Fresh cannot be installed here, so they meet a stand-in for it.
import assert from "node:assert/strict";
import { manifest } from "../manifest.gen.ts";
import { filesUnder, productFiles, ROOT } from "../scripts/files.ts";
import { Server } from "../scripts/skerry_process.ts";
import { tempFolder, testWith } from "./support/helpers.ts";
import { meter } from "./support/link.ts";
import { NEEDS_BROWSER, openPage } from "./support/page.ts";
import { asOwner, asSender, PASSWORD, Site } from "./support/site.ts";

const urlOf = (path) => new URL(`../${path}`, import.meta.url).href;
const { imports } = JSON.parse(Deno.readTextFileSync(`${ROOT}/deno.json`));

/** Deno's flags for the project's own import map, with the stand-in as "fresh" and with `changes`. */
function flagsWith(folder, changes) {
  const all = Object.entries({ ...imports, fresh: urlOf("tests/support/fresh_stand_in/mod.ts"), ...changes });
  const subpaths = all.filter(([, target]) => target.startsWith("npm:"))
    .map(([name, target]) => [`${name}/`, `npm:/${target.slice(4)}/`]);
  Deno.writeTextFileSync(`${folder}/map.json`, JSON.stringify({ imports: Object.fromEntries([...all, ...subpaths]) }));
  return ["--quiet", `--config=${ROOT}/deno.json`, `--import-map=${folder}/map.json`, "--no-lock"];
}

/** Skerry from its sources, with nothing changed but "fresh" and the wiring. */
async function underStandIn(config, env) {
  const site = new Site(config, env);
  const flags = flagsWith(site.path, { [urlOf("lib/web/router.ts")]: urlOf("tests/support/fresh_stand_in/router.ts") });
  site.server = await Server.start(
    new Deno.Command(Deno.execPath(), {
      args: ["run", "-A", ...flags, `${ROOT}/main.ts`, "serve"],
      cwd: site.path,
      env: { SKERRY_HOST: "127.0.0.1", SKERRY_PORT: "0", ...site.env },
      stdout: "piped",
      stderr: "piped",
    }),
  );
  return site;
}

const PATHS = Object.keys(manifest.routes).filter((file) => !file.startsWith("_"))
  .map((file) => file.replace(/(\/?index)?\.tsx?$/, "").replace(/\[.*?\]/g, "x"));

async function answerOf(site, path, init) {
  let response = await site.fetch(path, init);
  if (response.status === 308) response = await site.fetch(response.headers.get("location").slice(1), init);
  const { status, headers } = response;
  const isError = status >= 400 && headers.get("content-type")?.includes("json");
  const error = isError ? await response.text() : await response.body?.cancel();
  const kept = ["allow", "content-type", "location", "www-authenticate", "cache-control", "referrer-policy"];
  return { status, error, ...Object.fromEntries(kept.map((name) => [name, headers.get(name)])) };
}

Deno.test("every route gives the same answer to every method and viewer under Fresh's rules as under the adapter", async () => {
  const statuses = new Set();
  for (const SKERRY_PUBLIC of ["true", "false"]) {
    await using ours = await Site.start({ boat: true }, { SKERRY_PUBLIC });
    await using theirs = await underStandIn({ boat: true }, { SKERRY_PUBLIC });
    const compare = async (path, init) => {
      const [expected, actual] = await Promise.all([ours, theirs].map((site) => answerOf(site, path, init)));
      assert.deepEqual(actual, expected, `${init.method} /${path} with ${JSON.stringify(init.headers)}`);
      statuses.add(actual.status);
      return actual;
    };
    await compare("api/v1/readings", { method: "POST", headers: { ...asSender, "content-encoding": "gzip" } });
    await compare("login", { method: "POST", body: "x".repeat(20_000) });
    await compare("api/ingest", { method: "GET", headers: asSender });
    const others = ["nothing", "api/v1/state?site=x", "api/archive/day/2020-01-01", "signalk/v1/api/", "api/v1/state/"];
    for (const path of [...PATHS, ...others]) {
      // These count as guesses at a password or at the secret, after ten of which each takes a second.
      const isGuess = (method) => ["POST api/v1/readings", "GET api/ingest"].includes(`${method} ${path}`);
      for (const method of ["GET", "HEAD", "POST", "PUT", "DELETE", "OPTIONS"]) {
        for (const headers of isGuess(method) ? [{}] : [{}, asOwner]) await compare(path, { method, headers });
      }
    }
    const refused = await compare("api/v1/state", { method: "POST", headers: asOwner });
    assert.deepEqual([refused.status, refused.allow], [405, "GET"]);
    assert.match((await compare("nothing", { method: "GET", headers: asOwner })).error, /nothing at this address/);
  }
  assert.deepEqual([200, 204, 303, 400, 401, 404, 405, 413, 415, 426].filter((status) => !statuses.has(status)), []);
  assert.ok(!statuses.has(500));
});

testWith(NEEDS_BROWSER, "islands come to life from an inline script, under the wiring's own policy", async () => {
  await using site = await underStandIn();
  await site.post([{ device: "house", values: { voltage: 13.28 } }]);
  // As on a LAN, where a browser takes gzip and no Brotli.
  const response = await site.fetch("", { headers: { "accept-encoding": "gzip" } });
  const [, nonce] = /<script type="module" nonce="(.*?)">/.exec(await response.text());
  assert.ok(response.headers.get("content-security-policy").includes(nonce));

  await using tab = await openPage(site.server.url);
  for (const path of ["history", "alarms", "devices"]) {
    await tab.page.goto(site.server.url + path);
    await tab.sees(".link", "Live");
  }
  await site.post([{ device: "house", values: { voltage: 12.34 } }]);
  await tab.sees("main", "12.34");
  assert.deepEqual(tab.problems, []);
});

Deno.test("a source's link and a Signal K login reach their WebSockets under Fresh's rules", async () => {
  await using display = await underStandIn("", { SKERRY_ROLE: "display" });
  using device = meter();
  await using _source = await Site.start(device.config, { SKERRY_ROLE: "source", SKERRY_UPSTREAM: display.ingestUrl });
  await display.untilValue("meter.flow", 13.28);

  const socket = new WebSocket(`${display.server.url.replace("http", "ws")}signalk/v1/stream?subscribe=none`);
  socket.onopen = () => socket.send(JSON.stringify({ requestId: "1", login: { username: "a", password: PASSWORD } }));
  const answer = await new Promise((resolve, reject) => {
    socket.onmessage = ({ data }) => data.includes("requestId") && resolve(JSON.parse(data));
    socket.onclose = reject;
  });
  socket.close();
  assert.match(answer.login.token, /^[0-9a-f]{64}$/);
});

Deno.test("routes and islands fit the stand-in's types, and those of Preact 10, which Fresh uses", async () => {
  using folder = tempFolder();
  const lines = [...filesUnder("routes"), ...filesUnder("islands")].map((path, i) =>
    path.startsWith("islands/") || path.endsWith("_app.tsx")
      ? `import "${urlOf(path)}";`
      : `import { handler as h${i} } from "${urlOf(path)}"; h${i} satisfies RouteHandler<State>;`
  );
  const types = `import type { RouteHandler } from "fresh"; import type { State } from "${urlOf("lib/web/state.ts")}";`;
  Deno.writeTextFileSync(`${folder.path}/all.ts`, [types, ...lines].join("\n"));
  const { success, stderr } = await new Deno.Command(Deno.execPath(), {
    args: ["check", ...flagsWith(folder.path, { preact: imports["preact-10"] }), `${folder.path}/all.ts`],
  }).output();
  assert.ok(success, new TextDecoder().decode(stderr));
});

Deno.test(`the adapter is imported only as "fresh", so that the import map alone decides what that is`, () => {
  const byPath = productFiles().filter((path) =>
    /"[./][^"]*\bfresh\.ts"/.test(Deno.readTextFileSync(`${ROOT}/${path}`))
  );
  assert.deepEqual(byPath, []);
});
