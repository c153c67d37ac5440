// Claiming a new site, and changing the config over HTTP, with Skerry as a process of its own.
import assert from "node:assert/strict";
import { ModbusSimulator } from "../lib/sim/modbus_simulator.ts";
import { exists } from "../lib/util/files.ts";
import { freePort, until } from "./support/helpers.ts";
import { rover } from "./support/modbus_devices.ts";
import { asOwner, asSender, Site } from "./support/site.ts";

const ON = { SKERRY_SETUP: "true" };
const read = (site, name = "skerry.yaml") => Deno.readTextFileSync(`${site.path}/${name}`);
const send = (site, method, route, body, headers = asOwner) =>
  site.call(route, { method, headers, body: JSON.stringify(body) });
const edit = (site, ...edits) => send(site, "POST", "setup/edits", { edits });
const welcome = (site, fields, headers) =>
  site.fetch("welcome", { method: "POST", headers, body: new URLSearchParams(fields) });

function blankSite(env) {
  const site = new Site("", env);
  Deno.removeSync(`${site.path}/skerry.yaml`);
  site.env = { ...env };
  return site;
}

const codeOf = (site) => until("the code is logged", () => /one-time code: (\S+)/.exec(site.server.log)?.[1]);

Deno.test("only the one-time code claims a new site, once, and the claim lasts", async () => {
  await using site = blankSite();
  const printed = (await site.cli("setup-code")).stdout.trim();
  await site.start();
  assert.equal(await codeOf(site), printed);
  assert.equal((await site.fetch("")).headers.get("location"), "welcome");
  assert.equal((await site.call("config")).status, 403);

  const password = `it's "$ecret" #1`;
  const form = { password, again: password, name: "Hut: ${HOME} <b>", timezone: "europe/helsinki" };
  const code = printed.toLowerCase().replace("-", " ");
  for (
    const [fields, status, headers] of [
      [{ ...form, code: "" }, 401],
      [{ ...form, code: "AAAA-AAAA" }, 401],
      [{ ...form, code }, 403, { "sec-fetch-site": "cross-site" }],
      [{ ...form, code, again: "another one" }, 400],
      [{ ...form, code, password: "short", again: "short" }, 400],
      [{ ...form, code, password: "two\nSKERRY_PUBLIC=no", again: "two\nSKERRY_PUBLIC=no" }, 400],
      [{ ...form, code, timezone: "Mars/Olympus" }, 400],
    ]
  ) {
    const response = await welcome(site, fields, headers);
    assert.equal(response.status, status, JSON.stringify(fields));
    assert.ok(fields.code === code || !(await response.text()).includes(printed));
    assert.ok(!exists(`${site.path}/.env`) && !exists(`${site.path}/skerry.yaml`));
  }

  const both = await Promise.all([1, 2].map(() => welcome(site, { ...form, code })));
  const cookies = both.flatMap(({ headers }) => headers.get("set-cookie")?.split(";")[0] ?? []);
  assert.equal(cookies.length, 1);
  assert.equal(Deno.statSync(`${site.path}/.env`).mode & 0o777, 0o600);
  for (let started = 0; started < 2; started++) {
    const { restart, config, undo } = await site.get("setup", { cookie: cookies[0] });
    assert.deepEqual([restart, undo, Object.keys(config)], [[], undefined, ["site"]]);
    const [{ name, timezone }] = (await site.get("sites", { authorization: `Bearer ${password}` })).sites;
    assert.deepEqual([name, timezone], [form.name, "Europe/Helsinki"]);
    assert.equal((await welcome(site, { ...form, code })).headers.get("set-cookie"), null);
    await site.stop();
    await site.start();
  }
  assert.deepEqual([(await site.cli("setup-code")).code, /one-time/.test(site.server.log)], [1, false]);
});

Deno.test("guessing the code is slowed, and a config written by hand ends the offer", async () => {
  await using site = await blankSite().start();
  const code = await codeOf(site);
  const guesses = await Promise.all(Array.from({ length: 15 }, (_, i) => welcome(site, { code: `guess${i}` })));
  assert.equal(guesses.filter(({ status }) => status === 401).length, 10);
  site.write("skerry.yaml", "sources: []");
  const response = await welcome(site, {
    code,
    password: "long enough",
    again: "long enough",
    name: "Mine",
    timezone: "UTC",
  });
  assert.deepEqual([response.headers.get("set-cookie"), read(site), (await site.fetch("")).status], [
    null,
    "sources: []",
    200,
  ]);
});

Deno.test("set-up is the owner's alone, from Skerry's own page, and only where it is switched on", async () => {
  await using off = await Site.start("sources: []");
  await using on = await Site.start("sources: []", ON);
  const { paths } = await on.get("openapi.json");
  const routes = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).filter(([, { description }]) => /SKERRY_SETUP/.test(description)).map((
      [method],
    ) => [method.toUpperCase(), path.slice(1)])
  );
  assert.ok(routes.length >= 10);
  for (const [method, route] of routes) {
    for (
      const [site, headers, status, query = ""] of [
        [off, asOwner, 403],
        [on, {}, 401],
        [on, asSender, 401],
        [on, { ...asOwner, "sec-fetch-site": "same-site" }, 403],
        [on, { ...asOwner, origin: "http://other.example" }, 403],
        // Imports go to any site that is here, and this one is not.
        [on, asOwner, /^setup\/imports($|.*take-back)/.test(route) ? 404 : 403, "?site=elsewhere"],
      ]
    ) assert.equal((await site.call(route + query, { method, headers })).status, status, `${method} ${route}`);
  }
});

Deno.test("a save is whole or nothing, never overwrites a hand edit, and can be undone", async () => {
  using device = new ModbusSimulator(rover);
  const original = "# Mine\r\nsite: { name: Cabin }  # by the lake\r\nsources:\r\n";
  await using site = await Site.start(original, ON);
  const { text, revision } = await site.get("config", asOwner);

  const wrong = await send(site, "PUT", "config", {
    text: `${text}  - { id: a, type: modbuss }\nretention: 5\n`,
    revision,
  });
  assert.deepEqual([wrong.status, wrong.body.mistakes.map(({ line }) => line)], [400, [4, 5]]);
  assert.equal((await send(site, "PUT", "config", { text: " ", revision })).status, 400);
  assert.equal((await send(site, "POST", "sources", { id: "a", type: "modbus" })).status, 400);
  assert.equal(read(site), original);

  const saves = ["A", "B"].map((name) => send(site, "PUT", "config", { text: text.replace("Cabin", name), revision }));
  assert.deepEqual((await Promise.all(saves)).map(({ status }) => status).sort(), [200, 409]);
  const added = await send(site, "POST", "sources", {
    id: "solar",
    type: "modbus",
    connect: device.url,
    profile: "renogy-rover",
  });
  assert.equal(added.body.undo, "Added the device solar");
  await site.untilValue("solar.voltage", 13.2);
  assert.match(site.server.log, /changed by owner by API from 127.0.0.1\. Added the device solar/);

  const renamed = await edit(site, {
    op: "set",
    path: ["sources", "solar"],
    value: { ...added.body.config.sources[0], name: "Roof ${X}" },
  });
  assert.deepEqual([renamed.body.undo, renamed.body.config.sources[0].name], [
    "Changed the device solar (name)",
    "Roof ${X}",
  ]);
  // A new name restarts nothing, since a relay's source would forget its state.
  assert.deepEqual([(await site.get("state")).devices.solar.name, device.accepted], ["Roof ${X}", 1]);

  const saved = read(site);
  site.write("skerry.yaml", `${saved}# By hand\r\n`);
  assert.equal((await send(site, "POST", "setup/undo", {})).status, 409);
  const stale = { revision: added.body.revision, edits: [{ op: "remove", path: ["sources", "solar"] }] };
  assert.equal((await send(site, "POST", "setup/edits", stale)).status, 409);
  assert.match(read(site), /By hand/);

  site.write("skerry.yaml", saved);
  await site.stop();
  await site.start();
  for (const status of [200, 200, 200, 409]) assert.equal((await send(site, "POST", "setup/undo", {})).status, status);
  assert.equal(read(site), original);
  assert.equal((await site.get("state")).devices.solar, undefined);
});

Deno.test("a secret goes to .env, is used, never comes back, and leaves when nothing can need it", async () => {
  const heard = [];
  await using hook = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    (req) => (heard.push(req.url), new Response()),
  );
  await using site = await Site.start("sources: []\n", ON);
  site.write(".env", "# Mine\nOTHER=canary-of-my-own\n");
  const hookAt = (key) => ({ id: "hook", type: "webhook", url: `http://127.0.0.1:${hook.addr.port}/${key}` });
  const tried = async () => (await send(site, "POST", "notifiers/hook/try"), heard.at(-1).split("/").pop());
  const answers = [await edit(site, { op: "add", path: ["notifiers"], value: hookAt("canary-one") })];
  answers.push(await edit(site, { op: "set", path: ["notifiers", "hook"], value: hookAt("canary-two") }));
  assert.equal(await tried(), "canary-two");
  answers.push(await send(site, "POST", "setup/undo", {}));
  assert.equal(await tried(), "canary-one");

  const { text, revision } = await site.get("config", asOwner);
  const misuse =
    `${text}site: { longitude: "\${OTHER}", timezone: "\${SECRET_HOOK_URL}", latitude: "\${SKERRY_PASSWORD}" }\n`;
  answers.push(await send(site, "PUT", "config", { text: misuse, revision }));
  assert.equal(answers.at(-1).body.mistakes.length, 3);
  assert.doesNotMatch(JSON.stringify([answers, text, site.server.log, read(site)]), /canary|owner password/);

  await edit(site, { op: "set", path: ["site", "name"], value: "Hut" });
  assert.equal(read(site, ".env"), `# Mine\nOTHER=canary-of-my-own\nSECRET_HOOK_URL=${hookAt("canary-one").url}\n`);
});

Deno.test("the link to a display waits for a restart, which the page can ask for", async () => {
  await using display = await Site.start("", { SKERRY_ROLE: "display" });
  await using site = new Site("sources: []\n", { ...ON, SKERRY_PORT: String(freePort()) });
  delete site.env.SKERRY_SECRET;
  site.write(".env", "SKERRY_SECRET=of-my-senders\n");
  await site.start();
  const link = { upstream: display.server.url, secret: display.env.SKERRY_SECRET, site: "hut" };
  assert.equal((await send(site, "PUT", "setup/link", { ...link, secret: undefined })).status, 400);
  const { body } = await send(site, "PUT", "setup/link", link);
  assert.deepEqual([body.restart.length, body.link], [2, { upstream: link.upstream, hasSecret: true }]);

  const good = read(site);
  site.write("skerry.yaml", "sources: 5");
  assert.equal((await send(site, "POST", "setup/restart")).status, 400);
  site.write("skerry.yaml", good);
  assert.equal((await send(site, "POST", "setup/restart")).status, 204);
  await until(
    "the display has the site",
    async () => (await display.get("sites")).sites.some(({ id }) => id === "hut"),
  );
  await until("it is back", () => site.get("setup", asOwner).then(({ restart }) => !restart.length, () => false));
  const posted = async (token) =>
    (await send(site, "POST", "readings", [], { authorization: `Bearer ${token}` })).status;
  assert.deepEqual([await posted("of-my-senders"), await posted(link.secret)], [204, 401]);
  assert.equal(await site.stop(), 0);
});

Deno.test("a site on Wendy's variables keeps its devices when the page gives it a file", async () => {
  using device = new ModbusSimulator(rover);
  await using site = blankSite({
    ...ON,
    SKERRY_PASSWORD: asOwner.authorization.slice(7),
    WENDY_MODBUS_HOST: "127.0.0.1",
    WENDY_MODBUS_PORT: String(device.port),
  });
  await site.start();
  const devices = async () => Object.keys((await site.get("state")).devices).filter((id) => id !== "site");
  const before = await devices();
  assert.ok(before.length > 0);
  assert.equal((await edit(site, { op: "set", path: ["site", "name"], value: "Mill" })).status, 200);
  assert.deepEqual(await devices(), before);
});

Deno.test("a profile in a file is followed as it is saved, and is in a backup", async () => {
  using device = new ModbusSimulator(rover);
  await using site = new Site(`sources: [{ id: solar, type: modbus, connect: "${device.url}", profile: acme.yaml }]`);
  const profile = (divisor) => `\ufeffregisters:\r\n  voltage: { address: 0x101, divisor: ${divisor} }\r\n`;
  site.write("acme.yaml", profile(10));
  await site.start();
  await site.untilValue("solar.voltage", 13.2);
  site.write("acme.yaml", profile(0));
  await until(
    "the mistake is told",
    async () => /acme.yaml, line 2/.test(JSON.stringify((await site.get("health")).notices)),
  );
  site.write("acme.yaml", profile(100));
  await site.untilValue("solar.voltage", 1.32);
  assert.match((await site.cli("undo")).stdout, /^acme.yaml is as it was/);
  await site.untilValue("solar.voltage", 13.2);
  await site.stop();

  assert.equal((await site.cli("backup", "copies")).code, 0);
  await using other = blankSite();
  assert.equal((await other.cli("restore", `${site.path}/copies`)).code, 0);
  assert.match((await other.cli("check")).stdout, /solar: modbus, a profile of your own/);
});
