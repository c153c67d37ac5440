// A later Skerry must open the relays that an earlier one left closed. Never write these fixtures again; add new ones.
import assert from "node:assert/strict";
import { addressIn } from "../lib/control/relay_routes.ts";
import { GeneratorSite, gpioChip, testTogether } from "./support/generator_site.ts";
import { testWith, until } from "./support/helpers.ts";
import { FakeGx, Mosquitto } from "./support/mosquitto.ts";
import { configOf } from "./support/watched_site.ts";

const fixture = (name) => Deno.readTextFileSync(`${import.meta.dirname}/fixtures/relays-1/${name}`);

function putInData(site, name, text) {
  Deno.mkdirSync(`${site.path}/data`, { recursive: true });
  site.write(`data/${name}`, text);
}

/** The fixtures' four relays, all closed, and a site whose data folder has these files, led to them by their ports. */
async function closedRelays(...files) {
  await using stack = new AsyncDisposableStack();
  const chip = stack.use(gpioChip());
  const broker = stack.use(await Mosquitto.start());
  const path = "system/0/Relay/0/State";
  const gx = stack.use(await FakeGx.start(broker, "abc", [[path, `{"value":1}`]]));
  const site = stack.use(new GeneratorSite(chip.env));
  const devices = await broker.client();
  let plug = "ON";
  devices.on("message", (topic, payload) => {
    if (topic === "cmnd/plug") devices.publish("stat/plug", plug = String(payload));
    else gx.set(path, JSON.parse(payload).value);
  });
  await devices.subscribeAsync([`W/abc/${path}`, "cmnd/plug"]);
  site.board.words[20] = 1;
  // The line is active when low.
  Deno.writeTextFileSync(`${chip.path}/17`, "0");
  const ports = { 15020: site.board.port, 11883: broker.port };
  for (const name of files) putInData(site, name, fixture(name).replace(/15020|11883/g, (port) => ports[port]));
  const states = () => [site.board.words[20], chip.level(17), JSON.parse(gx.payloads.get(path)).value, plug].join();
  const untilAllOpen = () => until("all four are open", () => states() === "0,1,0,OFF" && !site.hasRelayOnRecord);
  return Object.assign(stack.move(), { site, untilAllOpen });
}

const NEEDS = { tools: ["mosquitto", "python"] };

testWith(NEEDS, "a record of format 1 is enough to open a Modbus, a GPIO, a GX's and an MQTT relay", async () => {
  await using relays = await closedRelays("relays.json");
  relays.site.removeGenerator();
  await relays.site.start();
  await relays.untilAllOpen();
});

testWith(NEEDS, "a last good config of format 1 is started on, with the .env that it had", async () => {
  await using relays = await closedRelays("relays.json", "last-good.json");
  const { site } = relays;
  site.write("skerry.yaml", "sorces: []");
  await site.start();
  await site.untilValue("io.soc", 25);
  assert.deepEqual((await site.get("controls")).controls.map(({ id }) => id), ["gen", "by_line", "by_gx", "by_plug"]);
  await relays.untilAllOpen();
});

Deno.test("a config leads to the addresses under which its relays were recorded in format 1", () => {
  const { sources } = configOf(JSON.parse(fixture("last-good.json")).config, { BOARD: "tcp://127.0.0.1:15020" });
  const { closed } = JSON.parse(fixture("relays.json"));
  assert.deepEqual(
    closed.map(({ metric }) => addressIn(sources, metric).address),
    closed.map(({ address }) => address),
  );
});

/** A site as the release before the record of relays left it, when it was killed during a run. */
function killedBeforeRecords() {
  const site = new GeneratorSite();
  site.board.words[20] = 1;
  putInData(site, "controls.json", fixture("controls-without-record.json"));
  return site;
}

testTogether("a run in a controls.json that came without a record of relays", {
  async "has its relay opened when its control is gone"() {
    await using site = killedBeforeRecords();
    site.configure({ controls: [] });
    await site.start();
    await site.untilOpen();
  },

  async "is told of when its board is gone too, and opened once that is back in the config"() {
    await using site = killedBeforeRecords();
    site.removeGenerator();
    await site.start();
    assert.match((await site.untilTold("control.gen.switch")).message, /io.relay, cannot be opened/);
    site.configure({ controls: [] });
    await site.untilOpen();
  },
});
