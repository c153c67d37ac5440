import assert from "node:assert/strict";
import { outcomeOf } from "../lib/link/commands.ts";
import { Genset, GENSET_REGISTERS } from "../lib/sim/genset.ts";
import { ModbusSimulator } from "../lib/sim/modbus_simulator.ts";
import { testWith, until } from "./support/helpers.ts";
import { startDisplay } from "./support/link.ts";
import { NEEDS_BROWSER, openPage } from "./support/page.ts";
import { asOwner, asSender, Site } from "./support/site.ts";

/** A generator behind a Modbus relay, and the config of a site that has it. */
function engine(control = {}, more = {}) {
  const [genset, writes] = [new Genset(), []];
  const second = () => Math.floor(Date.now() / 1000);
  const device = new ModbusSimulator((
    request,
  ) => (request.words && writes.push(request.words[0]), genset.answer(request, second())));
  return Object.assign(device, {
    writes,
    isClosed: () => genset.answer({ address: 2, count: 1 }, second())[0] === 1,
    config: {
      sources: [{ id: "genset", type: "modbus", connect: device.url, registers: GENSET_REGISTERS }],
      controls: [{ id: "gen", type: "generator", switch: "genset.relay", min_rest: 0, ...control }],
      ...more,
    },
  });
}

const tell = (site, action, headers = asOwner) => site.call(`controls/gen/${action}`, { method: "POST", headers });
const untilControl = (site, state) =>
  site.untilState(`it is ${state}`, ({ panel }) => panel?.controls[0].state === state);

testWith(
  NEEDS_BROWSER,
  "the page asks before it arms and starts, says why, and stops at once in an emergency",
  async () => {
    using device = engine({ running: "genset.engine_speed > 1000" });
    await using site = await Site.start(device.config);
    await site.untilValue("genset.relay", "off");
    await using tab = await openPage(site.server.url, { path: "controls", extraHTTPHeaders: asOwner });
    const { page, sees } = tab;
    const press = (name, within = "main .stack") =>
      page.locator(within).getByRole("button", { name, exact: true }).click();
    await sees(".link", "Live");
    await sees(".why", /Skerry has started.*It is switched off/);
    await press("Arm");
    await press("Cancel", "dialog");
    assert.equal((await site.get("controls")).controls[0].armed, false);
    await page.selectOption("[data-setting] select", "on");
    await press("Set");
    await press("Set", "dialog");
    await sees(".why", /closed, and not by this control/);
    await press("Arm");
    await press("Arm", "dialog");
    await sees(".why", "It runs only when it is started.");
    await page.fill("[aria-label='Minutes to run']", "5");
    await press("Start");
    await press("Start", "dialog");
    await sees(".why", /The owner has started it\. 5.min to go/);
    await press("Emergency stop", ".title");
    await sees(".alarm", "The emergency stop was pressed");
    await sees(".log li", /Manual.*The emergency stop was pressed/);
    await sees(".log li", /Done\s*start gen, for 5m\s*owner by API/);
    assert.deepEqual([device.writes, tab.problems], [[1, 0, 1, 0], []]);
  },
);

Deno.test("only the owner commands, never from another site's page; a killed Skerry comes back disarmed and switches off", async () => {
  using device = engine({ start: "house.soc < 30", stop: "house.soc > 80" }, { posted: ["house"] });
  await using site = await Site.start(device.config);
  await site.untilValue("genset.relay", "off");
  const strangers = [[{}, 401], [asSender, 401], [{ ...asOwner, origin: "http://evil.example" }, 403], [{
    ...asOwner,
    "sec-fetch-site": "cross-site",
  }, 403]];
  for (const [headers, status] of strangers) {
    assert.equal((await tell(site, "arm", headers)).status, status);
    assert.equal((await site.put("genset.relay", 1, headers)).status, status);
    assert.equal((await site.call("controls/emergency-stop", { method: "POST", headers })).status, status);
  }
  assert.equal((await site.call("controls/log")).status, 401);
  assert.deepEqual([(await tell(site, "start")).status, (await tell(site, "explode")).status, device.writes], [
    409,
    404,
    [],
  ]);

  await site.post([{ device: "house", values: { soc: 20 } }]);
  assert.equal((await tell(site, "arm")).body.controls[0].armed, true);
  await untilControl(site, "running");
  await site.stop("SIGKILL");
  assert.ok(device.isClosed());
  await site.start();
  const { alarms } = await site.untilState(
    "it says so",
    ({ panel, alarms }) => alarms && /switched off/.test(panel.controls[0].reason),
  );
  assert.deepEqual([device.isClosed(), alarms[0].id], [false, "control.gen.disarmed"]);

  await tell(site, "arm");
  await until("it starts", async () => (await tell(site, "start")).status === 200);
  assert.deepEqual([device.isClosed(), await site.stop(), device.isClosed()], [true, 0, false]);
});

Deno.test("a display's commands reach the site only if the site allows that, and none waits for a link", async () => {
  using device = engine({}, { site: { id: "cabin" }, boat: true });
  await using display = await startDisplay({ link: { commands: true } });
  await using source = await Site.start(device.config, {
    SKERRY_ROLE: "source",
    SKERRY_UPSTREAM: `ws://127.0.0.1:${display.proxy.port}/api/ingest`,
  });
  await untilControl(display, "disarmed");
  await display.untilValue("genset.relay", "off");
  assert.match((await tell(display, "arm")).body.error, /takes no commands from here/);
  assert.equal((await display.put("genset.relay", "on")).status, 403);

  source.write("skerry.yaml", JSON.stringify({ ...device.config, link: { commands: true } }));
  await display.untilState("it allows them", ({ link }) => link.commands);
  assert.deepEqual((await display.put("genset.relay", "off")).body, { metric: "genset.relay", value: "off" });
  assert.equal((await display.put("genset.power", 1)).status, 403);
  const dropped = await display.call("anchor/drop", {
    method: "POST",
    headers: asOwner,
    body: `{"latitude":60,"longitude":25}`,
  });
  assert.deepEqual([dropped.body.state, (await display.get("anchor", asOwner)).anchor.latitude], ["no_fix", 60]);
  await tell(display, "arm");
  assert.equal((await tell(display, "start")).status, 200);
  assert.match(
    (await display.get("controls/log", asOwner)).commands[0].who,
    /^owner by API from 127.0.0.1, at the display$/,
  );

  display.proxy.set("cut");
  await display.untilState("the link is down", ({ link }) => link.status === "offline");
  assert.deepEqual([(await tell(display, "stop")).status, (await display.get("controls")).stale], [503, true]);
  display.proxy.set("open");
  await display.untilState("the link is back", ({ link }) => link.commands);
  assert.deepEqual([(await display.get("controls")).controls[0].state, device.writes], ["running", [0, 1]]);
});

Deno.test("a source drops a command that a stalled link has delayed, and one that its config does not allow", async () => {
  const order = { id: 1, time: 1e12, who: "owner", command: { type: "emergency_stop" } };
  const statusOf = async (allowed, now) =>
    (await outcomeOf(order, { allowed: () => allowed, obey: () => ({}) }, now)).status;
  assert.deepEqual(
    await Promise.all([statusOf(true, 1e12 + 900), statusOf(true, 1e12 + 9000), statusOf(true), statusOf(false, 1e12)]),
    [200, 503, 503, 403],
  );
});
