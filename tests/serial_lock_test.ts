import assert from "node:assert/strict";
import { ModbusSimulator } from "../lib/sim/modbus_simulator.ts";
import { StreamServer } from "../lib/sim/stream_server.ts";
import { VeDirectSimulator } from "../lib/sim/vedirect_simulator.ts";
import { openSerial } from "../lib/transport/serial.ts";
import { run, tempFolder, testWith, until } from "./support/helpers.ts";
import { rover, tracer } from "./support/modbus_devices.ts";
import { Site } from "./support/site.ts";
import { cableTo } from "./support/sources.ts";

const tools = ["socat"];
const LINE = { baud: 9600, parity: "none", stopBits: 1 };
const IGNORE = { onData() {}, onClose() {} };
const TRACER = "sources: [{ id: solar, type: modbus, connect: ./tty, profile: epever-tracer }]";

const speedOf = async (port) => Number((await run(["stty", "-F", port, "speed"])).text);
const statusIs = (site, status) => site.untilState(`it is ${status}`, ({ devices }) => devices.solar.status === status);

/** A pty carries bytes at any speed, so the device looks how its line is set. */
function deviceAt(baud, port, device) {
  return new ModbusSimulator(async (request) => await speedOf(port) === baud ? device(request) : undefined, {
    framing: "rtu",
  });
}

testWith(
  { tools },
  "scan leaves alone a port that a source reads, under any name, until that Skerry is killed",
  async () => {
    await using site = new Site(TRACER);
    using device = deviceAt(115_200, `${site.path}/tty`, tracer);
    await using _ = await cableTo(device, `${site.path}/tty`);
    Deno.symlinkSync("tty", `${site.path}/by-id`);
    await site.start();
    await site.untilValue("solar.voltage", 13.2);
    for (const name of ["./tty", "./by-id", Deno.realPathSync(`${site.path}/tty`)]) {
      assert.deepEqual(await site.cli("scan", name), {
        code: 1,
        stdout: "",
        stderr:
          `${name}: The serial port is in use by another program or source. If Skerry is reading it, stop Skerry first.\n`,
      });
      assert.equal(await speedOf(`${site.path}/tty`), 115_200);
    }
    await site.untilValue("solar.voltage", 13.2);

    await site.stop("SIGKILL");
    const { stdout } = await site.cli("scan", "./by-id", "--units", "1", "--timeout", "1s");
    assert.match(stdout, /baud: 115200, parity: none, stop_bits: 1, unit: 1, profile: epever-tracer/);
  },
);

testWith({ tools }, "a scan keeps its port from first to last, though it opens it many times", async () => {
  await using site = new Site(TRACER);
  const port = `${site.path}/tty`;
  using device = deviceAt(115_200, port, tracer);
  await using _ = await cableTo(device, port);
  const isFree = async () => (await run(["flock", "--nonblock", port, "true"])).code === 0;
  const scan = site.cli("scan", "./tty", "--units", "1");
  await until("it has the port", async () => !await isFree());
  // This takes the port as soon as it is let go, and keeps it for longer than a scan would wait.
  const rival = run(["flock", port, "sleep", "1"]);
  assert.match((await scan).stdout, /profile: epever-tracer/);
  await rival;
});

testWith({ tools }, "a source waits for a port that another holds, and says so", async () => {
  await using site = new Site(TRACER);
  using device = deviceAt(115_200, `${site.path}/tty`, tracer);
  await using _ = await cableTo(device, `${site.path}/tty`);
  const other = await openSerial(`${site.path}/tty`, LINE, IGNORE);
  await site.start();
  await site.untilState("it says so", ({ devices }) => /in use by another program/.test(devices.solar.reason));
  assert.equal(await speedOf(`${site.path}/tty`), 9600);
  other.close();
  await site.untilValue("solar.voltage", 13.2);
});

testWith({ tools }, "a Modbus source sets its line afresh when another program has changed it", async () => {
  await using site = new Site(TRACER);
  const port = `${site.path}/tty`;
  using device = deviceAt(115_200, port, tracer);
  await using _ = await cableTo(device, port);
  await site.start();
  await statusIs(site, "online");
  for (const change of [["9600"], ["sane", "parmrk", "300"]]) {
    assert.equal((await run(["stty", "-F", port, ...change])).code, 0);
    await until("the speed is back", async () => await speedOf(port) === 115_200);
    const since = (await site.get("state")).metrics["solar.voltage"].time;
    await site.untilState("it is read again", ({ metrics }) => metrics["solar.voltage"].time > since);
  }
  await assert.rejects(openSerial(port, LINE, IGNORE), /in use/);
});

testWith(
  { tools },
  "units on one cable share its lock, also one that is added later, and through a change of speed",
  async () => {
    const unit = (id, more = "") => `\n  - { id: ${id}, type: modbus, connect: ./tty, profile: epever-tracer${more} }`;
    await using site = await Site.start(`sources:${unit("solar")}`);
    using device = new ModbusSimulator(tracer, { framing: "rtu" });
    await using _ = await cableTo(device, `${site.path}/tty`);
    await site.untilValue("solar.voltage", 13.2);
    site.write("skerry.yaml", `sources:${unit("solar")}${unit("shed", ", unit: 2")}`);
    await site.untilValue("shed.voltage", 13.2);
    site.write("skerry.yaml", `sources:${unit("slow", ", baud: 4800")}`);
    await site.untilValue("slow.voltage", 13.2);
    assert.equal(await speedOf(`${site.path}/tty`), 4800);
  },
);

testWith({ tools }, "a source that listens sets its line afresh too", async () => {
  await using site = new Site("sources: [{ id: solar, type: vedirect, connect: ./tty }]");
  const port = `${site.path}/tty`;
  using device = new StreamServer(new VeDirectSimulator(() => [{ PID: "0xA053", "SER#": "HQ1", V: 12_000 }]), 200);
  await using _ = await cableTo(device, port);
  await site.start();
  await statusIs(site, "online");
  // This turns each CR into LF, which spoils every checksum.
  assert.equal((await run(["stty", "-F", port, "icrnl", "9600"])).code, 0);
  await until("the speed is back", async () => await speedOf(port) === 19_200);
  await statusIs(site, "online");
});

testWith({ tools }, "a port is free as soon as its stream is closed, or has failed to open", async () => {
  using folder = tempFolder();
  const port = `${folder.path}/tty`;
  using device = deviceAt(9600, port, rover);
  await using _ = await cableTo(device, port);
  const isFree = () => new Deno.Command("flock", { args: ["--nonblock", port, "true"] }).outputSync().success;
  const stream = await openSerial(port, LINE, IGNORE);
  assert.equal(isFree(), false);
  stream.close();
  assert.equal(isFree(), true);
  await assert.rejects(openSerial(port, { ...LINE, baud: -1 }, IGNORE), /refuses -1 baud/);
  assert.equal(isFree(), true);
});

testWith({ tools }, "scan finds a Renogy that answers only at unit 255, and its entry reads it", async () => {
  await using site = new Site();
  // A gateway's word that nothing is there spares the test the wait for each unit.
  using device = new ModbusSimulator((request) => request.unit === 255 ? rover(request) : { exception: 11 }, {
    framing: "rtu",
  });
  const { stdout } = await site.cli("scan", device.url, "--timeout", "5s");
  assert.deepEqual(stdout.match(/(?<=^ {2}- .*)unit: .*/gm), ["unit: 255, profile: renogy-rover }"]);
  await using _ = await cableTo(device, `${site.path}/tty`);
  site.write("skerry.yaml", stdout.replace(device.url, "./tty"));
  await site.start();
  await site.untilValue("renogy_255.voltage", 13.2);
});
