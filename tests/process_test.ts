import assert from "node:assert/strict";
import { ModbusSimulator } from "../lib/sim/modbus_simulator.ts";
import { listFolder } from "../lib/util/files.ts";
import { startSkerry } from "../scripts/skerry_process.ts";
import { testWith, until } from "./support/helpers.ts";
import { readingsOf, steady } from "./support/history.ts";
import { asSender, Site } from "./support/site.ts";

/** A meter whose register counts its polls. */
function countingMeter() {
  let polls = 0;
  const device = new ModbusSimulator(() => [++polls]);
  return Object.assign(device, {
    config: { sources: [{ id: "meter", type: "modbus", connect: device.url, registers: { n: { address: 0 } } }] },
  });
}

const untilPoll = async (site, n) =>
  (await site.untilState(`poll ${n}`, ({ metrics }) => metrics["meter.n"]?.value >= n)).metrics["meter.n"];

Deno.test("SIGTERM loses nothing, even with a viewer connected, and the live charts survive the restart", async () => {
  using meter = countingMeter();
  await using site = await Site.start(meter.config);
  const viewer = await site.fetch("api/v1/events");
  const { value } = await untilPoll(site, 3);
  assert.equal(await site.stop(), 0);
  await viewer.text();
  await site.start();
  assert.ok((await site.history("meter.n")).value.includes(value));
  await until(
    "the ring is refilled",
    async () => (await site.get("recent")).series["meter.n"]?.value.includes(value - 1),
  );
});

Deno.test("kill -9 loses at most five seconds", async () => {
  using meter = countingMeter();
  await using site = await Site.start(meter.config);
  const { value } = await untilPoll(site, 10);
  await site.stop("SIGKILL");
  const { stdout } = await site.cli("export");
  assert.ok(Number(stdout.trim().split(",").at(-1)) >= value - 5, stdout);
});

Deno.test("a second process on the same data folder or port is refused, and the first carries on", async () => {
  await using site = await Site.start();
  site.write("log.csv", "time,a.x\n2026-01-01,1");
  for (const args of [["serve"], ["import", "log.csv"]]) {
    const { code, stderr } = await site.cli(...args);
    assert.equal(code, 1);
    assert.match(
      stderr,
      new RegExp(`^The data folder .* in use by another Skerry \\(process ${site.server.process.pid}\\).*\n$`),
    );
  }
  await using other = new Site({}, { SKERRY_PORT: new URL(site.server.url).port });
  assert.match((await other.cli("serve")).stderr, /^Port \d+ is already in use.*SKERRY_PORT.*\n$/);
  await site.post([{ device: "a", values: { x: 1 } }]);
});

Deno.test("init writes a starter that check accepts; bad usage and bad config exit with 2", async () => {
  await using site = new Site("sources:\n  - { id: a, type: modbus, connect: '${GX}', profile: victron-batery }");
  site.write(".env", "GX=tcp://127.0.0.1:1\r\nSKERRY_PUBLIC=maybe\r\n");
  for (const command of ["check", "serve"]) {
    const { code, stdout, stderr } = await site.cli(command);
    assert.deepEqual([code, stdout], [2, ""]);
    assert.match(stderr, /^\.env:2: SKERRY_PUBLIC: .*\nskerry.yaml:2: sources\[0\].profile: .*"victron-battery"\?\n$/);
  }
  site.write(".env", "");
  for (const args of [["init"], ["chek"], ["export", "--form", "now"], ["decode"], ["check", "absent.yaml"], []]) {
    assert.equal((await site.cli(...args)).code, 2, args.join(" "));
  }
  Deno.removeSync(`${site.path}/skerry.yaml`);
  assert.equal((await site.cli("init")).code, 0);
  assert.match((await site.cli("check")).stdout, /skerry.yaml is valid/);
});

Deno.test("the demo's pack is under its shunt, and has a past without gaps", async () => {
  await using site = new Site();
  site.server = await startSkerry("demo", { cwd: site.path, env: site.env });
  const { model } = await site.untilState(
    "the pack speaks",
    ({ metrics }) => metrics["pack.cell_16_voltage"]?.stale === false,
  );
  assert.deepEqual([model.banks, model.main], [[{ name: "house", packs: ["pack"], monitors: ["house"] }], "house"]);
  const { mean } = await site.history("pack.cell_11_voltage", "from=-6d&points=500");
  assert.ok(mean.slice(0, -1).every((volts) => volts > 3 && volts < 3.65));
});

Deno.test("the demo is live, labelled, has a past, and touches no real config or data", async () => {
  await using site = new Site("broken: [", { SKERRY_DATA: "real" });
  site.server = await startSkerry("demo", { cwd: site.path, env: { ...site.env, TMPDIR: site.path } });
  const { metrics } = await site.untilState(
    "all are online",
    ({ devices }) => Object.values(devices).every(({ status }) => status === "online"),
  );
  const flows = ["wind", "solar", "stream", "inverter"].reduce(
    (sum, device) => sum + metrics[`${device}.power`].value,
    0,
  );
  assert.ok(Number.isFinite(flows) && metrics["house.voltage"].value > 48);
  const { mean } = await site.history("house.power", "from=-6d&points=500");
  assert.ok(!mean.slice(0, -1).includes(null) && Math.min(...mean) < -100 && Math.max(...mean) > 100);
  assert.match(await (await site.fetch("")).text(), /Demo · simulated/);
  assert.equal(await site.stop(), 0);
  assert.deepEqual(listFolder(site.path), ["skerry.yaml"]);
});

const run = (command, ...args) => new Deno.Command(command, { args, stderr: "null" }).outputSync().success;
const cannotMount = Deno.build.os === "linux" && Deno.uid() === 0 && run("unshare", "--mount", "true")
  ? undefined
  : "mounting a small disk needs root";

/** A site whose data folder is a disk of 4 MB. */
function onSmallDisk(config) {
  const site = new Site(config);
  const disk = `${site.path}/data`;
  Deno.mkdirSync(disk);
  assert.ok(run("mount", "-t", "tmpfs", "-o", "size=4m", "tmpfs", disk));
  return {
    site,
    disk,
    async [Symbol.asyncDispose]() {
      await site.server?.stop();
      run("umount", disk);
      await site[Symbol.asyncDispose]();
    },
  };
}

const OLD = steady("2026-01-01T00:00Z", "2026-01-01T01:00Z", 1, (i) => i);

async function untilNotSaving(site, pattern) {
  const { body } = await until("health fails", async () => {
    const answer = await site.call("health");
    return answer.status === 503 && answer;
  });
  assert.deepEqual([body.ok, body.history.saving, typeof body.history.since], [false, false, "number"]);
  assert.match(await (await site.fetch("")).text(), pattern);
  const refused = await site.call("readings", {
    method: "POST",
    headers: asSender,
    body: JSON.stringify(readingsOf("b.x", OLD)),
  });
  assert.equal(refused.status, 503);
  assert.equal((await site.history("a.x")).value.length, OLD.length);
}

testWith(
  { unless: cannotMount },
  "a full disk shows in health and on the page, and when room returns nothing is lost",
  async () => {
    using meter = countingMeter();
    await using small = onSmallDisk(meter.config);
    const { site, disk } = small;
    await site.start();
    await site.post(readingsOf("a.x", OLD));
    assert.throws(() => Deno.writeFileSync(`${disk}/ballast`, new Uint8Array(5e6)));
    await untilNotSaving(site, /History is not being saved since .*: the disk is full/);
    const { value } = await untilPoll(site, (await untilPoll(site, 1)).value + 2);
    Deno.removeSync(`${disk}/ballast`);
    await until("health returns", async () => (await site.call("health")).status === 200);
    await site.stop();
    await site.start();
    const stored = (await site.history("meter.n")).value;
    for (let n = 2; n <= value; n++) assert.ok(stored.includes(n), `poll ${n} is missing from ${stored}`);
  },
);

testWith(
  { unless: cannotMount },
  "on a read-only disk Skerry starts, shows live values and old history, and recovers",
  async () => {
    using meter = countingMeter();
    await using small = onSmallDisk(meter.config);
    const { site, disk } = small;
    await site.start();
    await site.post(readingsOf("a.x", OLD));
    await site.stop();
    assert.ok(run("mount", "-o", "remount,ro", disk));
    await site.start();
    await untilNotSaving(site, /History is not being saved since/);
    const { value } = await untilPoll(site, (await untilPoll(site, 1)).value + 1);
    assert.ok(run("mount", "-o", "remount,rw", disk));
    await until("the waiting readings are stored", async () => (await site.history("meter.n")).value.includes(value));
    assert.equal((await site.call("health")).status, 200);
  },
);
