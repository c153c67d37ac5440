// The set-up page in Chromium, on a phone, with Skerry as a process of its own.
import assert from "node:assert/strict";
import { StreamServer } from "../lib/sim/stream_server.ts";
import { shuntBlocks, VeDirectSimulator } from "../lib/sim/vedirect_simulator.ts";
import { freePort, testWith, until } from "./support/helpers.ts";
import { NEEDS_BROWSER } from "./support/page.ts";
import { openAsOwner, openPhone } from "./support/phone.ts";
import { asOwner, PASSWORD, Site } from "./support/site.ts";
import { cableTo } from "./support/sources.ts";
import { Receiver } from "./support/watched_site.ts";

const ON = { SKERRY_SETUP: "true" };
const read = (site, name = "skerry.yaml") => Deno.readTextFileSync(`${site.path}/${name}`);

function shunt(soc = 81) {
  const battery = { voltage: 26.4, current: -4, power: -106, temperature: 9, consumed: 38, time_to_go: 0 };
  const totals = { charged_energy: 1, discharged_energy: 1 };
  const server = new StreamServer(
    new VeDirectSimulator(() => shuntBlocks({ ...battery, ...totals, soc: server.soc })),
    200,
  );
  return Object.assign(server, { soc });
}

testWith(
  { tools: ["chromium", "socat"] },
  "a phone takes an empty folder to a live battery, an alarm and a message",
  async () => {
    using battery = shunt();
    await using inbox = new Receiver();
    await using site = new Site();
    Deno.removeSync(`${site.path}/skerry.yaml`);
    site.env = {};
    await using _cable = await cableTo(battery, `${site.path}/cable`);
    await site.start();
    await using phone = await openPhone(site, "");
    const { page, tap, fill, sees, isAt, field } = phone;

    await isAt("Welcome");
    await fill({ "One-time code": await until("the code", () => /one-time code: (\S+)/.exec(site.server.log)?.[1]) });
    await tap("Continue");
    await isAt("Make it yours");
    await page.getByLabel("Choose a password").fill(PASSWORD);
    await fill({ "The same again": PASSWORD, "Name of the site": "Lake cabin" });
    await tap("Start");
    await isAt("Set up");
    await tap("Dashboard");
    await isAt("Lake cabin");
    await tap("Set up a device");

    await tap("Add a device");
    await isAt("Add a device");
    await tap("Look at an address");
    await isAt("Look at an address");
    await fill({ Address: `${site.path}/cable` });
    await tap(/^Look$/);
    await sees(".row", "SmartShunt");
    await isAt("Look at");
    await tap("SmartShunt");
    await sees(".trial", "26.40 V");
    await fill({ Name: "House <b>bank</b>" });
    await isAt(/SmartShunt|New device/);
    assert.doesNotMatch(read(site), /vedirect/);
    await page.getByRole("button", { name: "Save" }).dblclick();
    await sees(".row", /House <b>bank<\/b>.*81 %.*Online/);

    await tap("Add an alarm");
    await isAt("Add an alarm");
    await tap("Low battery");
    await isAt("Low battery");
    await field("Watch").selectOption("house_b_bank_b.voltage");
    assert.equal(await field("Alarm below (V)").inputValue(), "24");
    await field("Watch").selectOption("house_b_bank_b.soc");
    await fill({ "Alarm below (%)": "40 %" });
    await tap("Save");
    await sees("[data-path=until]", "Give a number above 40");
    await fill({ "Clears above (%)": "45,5" });
    await field("Wait").selectOption("0s");
    await tap("Save");
    await sees(".row", /charge below 40\s%/);

    await tap(/^Alarms$/);
    await isAt("Alarms");
    await tap("Add a notifier");
    await isAt("Add a notifier");
    await tap("Webhook");
    await page.locator("[name=url]").fill(`${inbox.url}/private-path`);
    await isAt("Webhook");
    await tap("Save");
    inbox.answer = () => new Response(null, { status: 403 });
    await tap("Send a test");
    await sees(".notice.error", /not delivered.*403/);
    inbox.answer = () => new Response("ok");
    await tap("Send a test");
    await sees(".notice.good", "The test message was delivered.");
    await isAt("Test Webhook");
    assert.deepEqual([inbox.requests.at(-1).path, inbox.requests.at(-1).body.test], ["/private-path", true]);
    await tap("Done");

    battery.soc = 35;
    await sees(".row", /Low battery.*Active/);
    await isAt("Set up");
    const { body } = await until("the alarm is sent", () => inbox.requests.find(({ body }) => !body.test));
    assert.equal(body.message, "House <b>bank</b> is down to 35 %");
    assert.equal(read(site).match(/vedirect/g).length, 1);
    assert.doesNotMatch(read(site) + await page.content(), /private-path/);

    await tap(/^Help/);
    await isAt("Help");
    await tap("House");
    await sees(".tail", "SOC");
    await field("Record what it sends").check();
    const [download] = await Promise.all([page.waitForEvent("download"), tap("Download")]);
    assert.equal(await download.failure(), null);
    await isAt("Raw traffic");
    await tap(/^Help/);
    const [diagnostics] = await Promise.all([page.waitForEvent("download"), tap("Download diagnostics")]);
    assert.match(Deno.readTextFileSync(await diagnostics.path()), /vedirect/);
    await tap(/^Log What/);
    await sees(".tail", "Added the device");
    await isAt("Log");
    await tap("Dashboard");
    await sees("[data-device=house_b_bank_b]", "35");
    assert.deepEqual(phone.faults(), []);
  },
);

const byHand = (port) =>
  `# The cabin
dashboard: { units: us }
posted: [cellar]
sources:
  - id: shed # behind the house
    type: mqtt
    connect: "mqtt://127.0.0.1:\${BROKER:-${port}}"
    password: hunter22
    topics: [{ topic: shed/air, values: { temperature: t } }]
  - { id: house, type: vedirect, connect: "tcp://127.0.0.1:${port}" }
alarms:
  - { id: flat, when: house.voltage<11.80, repeat: 1h }
  - { id: odd, when: "avg(shed.temperature, 5m) > 40", notify: old }
notifiers:
  - { id: old, type: webhook, url: "http://127.0.0.1:${port}" }
derived:
  - { metric: shed.warmth, expr: shed.temperature + 1 }
`;

testWith(
  NEEDS_BROWSER,
  "forms keep what a hand has written, through reloads, lost links and ended logins",
  async () => {
    const port = freePort();
    await using site = await Site.start(byHand(port), ON);
    await using phone = await openAsOwner(site);
    const { page, tap, fill, sees, isAt, field, open } = phone;
    let wanted = byHand(port);
    const expectChange = async (from, to) => {
      await sees("h1", "Set up");
      assert.equal(read(site), wanted = wanted.replace(from, to));
    };
    const editByHand = (from, to) => site.write("skerry.yaml", wanted = wanted.replace(from, to));

    await tap(/^Shed/);
    await isAt("Shed");
    assert.equal(await field("Password").getAttribute("placeholder"), "Saved, and hidden");
    await fill({ Name: "Wood shed", Password: "typed secret" });
    await page.evaluate(() => history.back());
    await sees("h1", "Set up");
    await page.evaluate(() => history.forward());
    assert.equal(await field("Password").inputValue(), "typed secret");
    assert.doesNotMatch(await page.evaluate(() => JSON.stringify(sessionStorage)), /typed secret/);
    await page.reload();
    assert.equal(await field("Name").inputValue(), "Wood shed");
    await tap("Save");
    await sees("[data-path=password] .mistake", "Type it again");
    await tap("Go on without it");
    site.write("skerry.yaml", `${wanted}oops: [\n`);
    await tap("Save");
    await sees("form [role=alert]", /config file has a mistake:Line \d+.*Open the file/);
    editByHand("    password", "    username: me\n    password");
    await page.context().clearCookies();
    await tap("Save");
    await fill({ "Owner's password": PASSWORD });
    await isAt("Shed");
    await tap("Log in");
    await expectChange("t } }]\n", "t } }]\n    name: Wood shed\n");

    await tap(/^Wood shed/);
    await fill({ Name: "Mine", "A new name in Values": "humidity" });
    await tap("Add to Values");
    await fill({ Path: "h" });
    await page.locator("[name='topics[0].topic']").fill("a/#/b");
    await tap("Save");
    await sees("[data-path='topics[0].topic'] .mistake", /./);
    await isAt("Wood shed");
    await page.locator("[name='topics[0].topic']").fill("shed/air");
    editByHand("Wood shed", "Theirs");
    await tap("Save");
    await sees("[role=alert]", "changed Name (now “Theirs”)");
    assert.equal(read(site), wanted);
    await tap("Save");
    await expectChange(/t \} \}\]\n.*Theirs/, "t, humidity: { path: h } } }]\n    name: Mine");

    await tap(/^Mine/);
    await tap("Remove this device");
    await sees("dialog", "used by the derived metric shed.warmth");
    await page.keyboard.press("Escape");
    await tap("Cancel");
    await tap("Flat");
    await field("Wait").selectOption("30s");
    await tap("Save");
    await expectChange("1h }", "1h, for: 30s }");
    await tap(/^House/);
    await page.getByText("More settings").click();
    await fill({ Id: "other" });
    await tap("Save");
    await sees("[data-path=id]", /used by the alarm “Flat”.*skerry rename house other/);
    await tap("Remove this device");
    await sees("dialog", "The alarm “Flat” uses it");
    await tap(/^Remove$/);
    await sees(".notice.good", "House has been removed");
    assert.doesNotMatch(read(site), /id: house|flat/);
    await tap("Changes");
    await isAt("Changes");
    await tap("Undo the last change");
    await tap(/^Undo$/);
    await sees(".row", "Undid");
    assert.equal(read(site), wanted);

    using mute = Deno.listen({ hostname: "127.0.0.1", port: 0 });
    await open("address");
    await fill({ Address: `127.0.0.1:${mute.addr.port}` });
    await page.getByLabel("A Modbus device").check();
    await tap(/^Look$/);
    await sees(".busy", "Trying unit");
    await isAt("Look at");
    await Promise.all([page.waitForEvent("requestfailed", (request) => request.url().endsWith("/scan")), tap("Stop")]);
    await sees("button", /^Look$/);
    await open("address");
    await fill({ Address: `mqtt://me:typed-login@127.0.0.1:${freePort()}` });
    const [asked] = await Promise.all([page.waitForRequest("**/scan"), tap(/^Look$/)]);
    await sees(".group", "Connection refused");
    assert.doesNotMatch(page.url(), /typed-login/);
    assert.match(asked.postData(), /typed-login/);

    await open("models");
    await page.getByRole("searchbox").fill("smart shunt");
    await isAt("Choose by make and model");
    await tap("SmartShunt");
    await tap("Try it");
    await sees("[data-path=connect]", "Fill this in.");
    const places = [{ title: "A cable", address: "/dev/ttyUSB7" }, { title: "A bus", address: "can://can0" }];
    await page.route("**/scan", (route) => route.fulfill({ body: `${JSON.stringify({ found: [], places })}\n` }));
    await tap("Find ports");
    await sees(".found", /^A cable\/dev\/ttyUSB7$/);
    await tap("A cable");
    assert.equal(await field("Connection").inputValue(), "/dev/ttyUSB7");
    await fill({ Name: "Shed", Connection: `tcp://127.0.0.1:${freePort()}` });
    await tap("Try it");
    await sees(".trial", /No values came.*refused/i);
    await isAt("Victron");
    // The save arrives, and its answer does not.
    await page.evaluate(() => {
      const real = fetch;
      globalThis.fetch = async (url, init) => {
        const response = await real(url, init);
        if (!url.endsWith("edits")) return response;
        globalThis.fetch = real;
        throw new TypeError("Lost");
      };
    });
    await tap("Save anyway");
    await sees("form [role=alert]", "cannot be reached");
    await tap("Save anyway");
    await sees(".notice.good", "Shed has been added");
    assert.deepEqual(read(site).match(/shed_\d/g), ["shed_2"]);

    await site.post([{ device: "cellar", values: { temperature: 10 } }]);
    await tap("Add an alarm");
    await tap(/^Frost A temp/);
    await field("Watch").selectOption("cellar.temperature");
    await fill({ "Alarm below (°F)": "35" });
    await tap("Save");
    await sees(".row", /Cellar: temperature below 35\s°F/);
    assert.match(read(site), /when: "cellar.temperature < 1.667", clear: "cellar.temperature > 5"/);

    await open("notifier/old");
    await tap("Remove this notifier");
    await tap(/^Remove$/);
    await sees(".notice.good", "Old has been removed");
    assert.doesNotMatch(read(site), /notify:|webhook/);

    await tap("Odd");
    await isAt("Config file");
    const [editor, before] = [page.locator("textarea"), read(site)];
    const lineAtCaret = () =>
      editor.evaluate(({ value, selectionStart }) => value.slice(selectionStart).split("\n")[0]);
    await until("the rule has the caret", async () => (await lineAtCaret()).includes("id: odd"));
    await editor.fill(before.replace("posted:", "psoted:"));
    await tap("Save");
    await tap("Line 3");
    assert.equal(await lineAtCaret(), "psoted: [cellar]");
    await isAt("Config file");
    await editor.fill(`${before}# Mine\n`);
    site.write("skerry.yaml", `${before}# Theirs\n`);
    await tap("Save");
    await sees("[role=alert]", "Put in: # Theirs");
    await page.reload();
    assert.equal(await editor.inputValue(), `${before}# Mine\n`);
    await tap("Save");
    await tap("Save mine over it");
    await sees(".bar", /^Saved/);
    assert.equal(read(site), `${before}# Mine\n`);
    assert.deepEqual(phone.faults(), []);
  },
);

testWith(NEEDS_BROWSER, "the site's own settings are saved, and the page sees a restart through", async () => {
  using battery = shunt();
  await using weather = new Receiver();
  await using display = await Site.start({}, { SKERRY_ROLE: "display", ...ON });
  const config = `sources:\n  - { id: house, type: vedirect, connect: "${battery.url}" }\n`;
  await using site = new Site(config);
  site.env = { ...ON, SKERRY_PASSWORD: PASSWORD, SKERRY_PORT: `${freePort()}` };
  await site.start();
  await using phone = await openAsOwner(site);
  const { page, tap, fill, sees, isAt, field } = phone;
  async function change(view, act) {
    await tap(new RegExp(`^${view}`));
    await sees("form", "Save");
    await act();
    await isAt(view);
    await tap("Save");
    await sees(".notice.good", "saved");
  }
  await sees(".row", "Online");
  await change("Name and place", async () => {
    await fill({ Name: "Hut", Latitude: "60.17, -24.94" });
    await field("Time zone").selectOption("Europe/Oslo");
  });
  await change("Main battery", () => field("Main battery").selectOption("house"));
  await change("Silence", async () => (await field("Wait").selectOption("15m"), field("House").check()));
  await change("Forecast", async () => {
    await page.getByLabel("Show wind").check();
    await page.getByText("More settings").click();
    await fill({ Server: weather.url });
  });
  await sees(".row", /Forecast.*Failing/);
  const { config: { sources: _, ...saved } } = await site.get("setup", asOwner);
  assert.deepEqual(saved, {
    site: { name: "Hut", latitude: "60.17", longitude: "-24.94", timezone: "Europe/Oslo" },
    totals: { main: "house" },
    watch: { silent_device: { for: "15m", ignore: ["house"] } },
    forecast: { url: weather.url },
  });

  await change("Main battery", () => field("Main battery").selectOption(""));
  await change("Silence", () => page.getByLabel("Raise an alarm").uncheck());
  await sees(".row", "Switched off");
  await change("Silence", () => page.getByLabel("Raise an alarm").check());
  assert.doesNotMatch(read(site), /main|silent_device/);

  await tap("Link to a display");
  await fill({ "The display's address": "ftp://nowhere", Secret: "s" });
  await tap("Save");
  await sees("[data-path=upstream] .mistake", /./);
  await tap("Cancel");
  const link = {
    "The display's address": display.server.url,
    Secret: display.env.SKERRY_SECRET,
    "This site's id": "hut",
  };
  await change("Link to a display", () => fill(link));
  await isAt("Set up");
  await Promise.all([page.waitForEvent("load"), tap("Restart now")]);
  await sees(".row", /House.*Online/);
  await until("the display has it", async () => (await display.call("state?site=hut")).body.metrics?.["house.soc"]);
  await sees(".row", /Link to a display.*Link up/);
  assert.equal(await phone.control("Restart now").count(), 0);

  await page.setExtraHTTPHeaders(asOwner);
  await page.goto(`${display.server.url}setup`);
  await sees(".group", "This Skerry is a display");
  assert.deepEqual(phone.faults().filter((fault) => !fault.includes(display.server.url)), []);
});

Deno.test("a visitor is led to the login and gets nothing of the set-up, and an owner learns how to switch it on", async () => {
  await using site = await Site.start({});
  const textOf = async (path, headers) => await (await site.fetch(path, { headers })).text();
  const led = await site.fetch("setup");
  await led.body?.cancel();
  assert.equal(led.headers.get("location"), "login?then=setup");
  assert.doesNotMatch(await textOf(""), /set.?up/i);
  assert.match(await textOf("", asOwner), /href="setup"/);
  assert.match(await textOf("setup", asOwner), /switched off.*SKERRY_SETUP=true/s);
});
