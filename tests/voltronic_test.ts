import assert from "node:assert/strict";
import { StreamServer } from "../lib/sim/stream_server.ts";
import { VoltronicSimulator } from "../lib/sim/voltronic_simulator.ts";
import { voltronicScanner } from "../lib/sources/voltronic/scanner.ts";
import { systemNetwork } from "../lib/transport/connect.ts";
import { systemClock } from "../lib/util/clock.ts";
import { tempFolder, testWith, until } from "./support/helpers.ts";
import { asOwner, Site } from "./support/site.ts";
import { cableTo } from "./support/sources.ts";

const PLANT = { batteryVolts: 50, batteryWatts: 500, soc: 80, solarWatts: [600, 300], loadWatts: 350 };

const changesIn = ({ commands }) => commands.filter((command) => !command.startsWith("Q"));

testWith({ tools: ["socat"] }, "a Voltronic on a serial port is found, read, set, switched and recorded", async (t) => {
  const plant = { ...PLANT };
  const inverter = new VoltronicSimulator(() => plant);
  using folder = tempFolder();
  using server = new StreamServer(inverter);
  const path = `${folder.path}/port`;
  await using _cable = await cableTo(server, path);

  const context = { network: systemNetwork, clock: systemClock, signal: new AbortController().signal, progress() {} };
  const { found: [{ title, source }] } = await voltronicScanner.ask(path, {}, context);
  assert.match(title, /5000 W.*at 50 V/);
  await using site = await Site.start({
    sources: [{
      ...source,
      interval: "1s",
      record: true,
      switches: { use_grid: { setting: "output_priority", on: "utility first", off: "battery_first" } },
    }],
    writable: { "inverter.max_charge_current": { max: 100 } },
    controls: [
      {
        id: "backup",
        type: "generator",
        switch: "inverter.use_grid",
        start: "inverter.soc < 30",
        stop: "inverter.soc > 60",
        start_for: "0s",
      },
    ],
  });

  await t.step("off grid it raises no alarm, and nothing but questions is sent", async () => {
    const { metrics, alarms = [] } = await site.untilValue("inverter.array_power", 900);
    const values = ["power", "alarms", "remarks", "use_grid"].map((name) => metrics[`inverter.${name}`].value);
    assert.deepEqual([values, alarms, changesIn(inverter)], [[500, "none", "line_fail", "off"], [], []]);
  });

  await t.step("the owner sets only what the config allows and the inverter lists", async () => {
    const statuses = [];
    for (const amps of [110, 45, 60, 40]) statuses.push((await site.put("inverter.max_charge_current", amps)).status);
    statuses.push((await site.put("inverter.charger_priority", "solar_only")).status);
    statuses.push((await site.put("inverter.max_charge_current", 50, {})).status);
    assert.deepEqual([statuses, changesIn(inverter)], [[400, 400, 200, 200, 403, 401], ["MNCHGC0040"]]);
  });

  await t.step("a control switches a priority, and Skerry puts it back as it stops", async () => {
    plant.soc = 20;
    assert.equal((await site.call("controls/backup/arm", { method: "POST", headers: asOwner })).status, 200);
    await until("the house is on the grid", () => inverter.settings.outputPriority === 0);
    await site.stop();
    assert.deepEqual(changesIn(inverter).slice(1), ["POP00", "POP02"]);
  });

  await t.step("its recording decodes", async () => {
    const { stdout, stderr } = await site.cli("decode", "voltronic", "data/raw/inverter.hex");
    assert.match(stdout, /"array_power":900[^]*"max_charge_current":40/);
    assert.equal(stderr, "");
  });
});

Deno.test("a parallel set behind a gateway counts once, and a unit that drops out is missed", async () => {
  let isOn = true;
  const plant = { ...PLANT, solarWatts: 900 };
  using server = new StreamServer(
    new VoltronicSimulator(() => plant, [{ serial: "92932004109999", plant: () => isOn ? plant : undefined }]),
  );
  await using site = await Site.start({
    sources: [{ id: "set", type: "voltronic", connect: server.url, interval: "1s" }],
  });
  const { metrics } = await site.untilValue("site.battery_power", 1000);
  assert.deepEqual(["soc", "production"].map((name) => metrics[`site.${name}`]?.value), [80, 1800]);
  isOn = false;
  const state = await site.untilState(
    "the total lacks the second unit",
    ({ devices, metrics }) => devices.set_2.status === "offline" && metrics["site.battery_power"].value !== 1000,
  );
  assert.deepEqual([state.metrics["site.battery_power"].value, state.metrics["set_2.power"].value], [null, 500]);
});
