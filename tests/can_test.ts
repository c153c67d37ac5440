import assert from "node:assert/strict";
import { depthFrame, FakeCan } from "./support/fake_can.ts";
import { run } from "./support/helpers.ts";
import { Site } from "./support/site.ts";

Deno.test("scan finds NMEA 2000 on a CAN interface, which is then read, also after it was down", async () => {
  using can = new FakeCan([depthFrame(520), "356#B414"]);
  await using site = new Site({}, can.env);
  const { stdout } = await site.cli("scan", "can://can0");
  assert.match(stdout, /NMEA 2000, from 1 sender\n/);
  site.write("skerry.yaml", `${stdout}  - { id: other, type: nmea2000, connect: "can://can1" }`);
  await site.start();
  const says = (id, pattern) =>
    site.untilState(`${id} says ${pattern}`, ({ devices }) => pattern.test(devices[id].reason));
  await site.untilValue("boat.depth", 5.2);
  await says("other", /no such CAN interface/);
  can.down();
  await says("boat", /CAN interface is down/);
  can.repeat([depthFrame(530)]);
  can.up();
  await site.untilValue("boat.depth", 5.3);
  assert.equal(await site.stop(), 0);
  assert.deepEqual(can.sent, []);
});

Deno.test("scan tells a missing interface, a silent bus and unknown frames apart", async () => {
  using silent = new FakeCan();
  using foreign = new FakeCan(["123#00"]);
  const scan = async ({ env }, address) => {
    await using site = new Site({}, env);
    return (await site.cli("scan", address)).stderr;
  };
  assert.match(await scan(silent, "can://can1"), /can:\/\/can1: There is no such CAN interface/);
  assert.match(await scan(silent, "can://can0"), /Nothing arrives. Check the wiring and the bit rate/);
  assert.match(await scan(foreign, "can://can0"), /Frames arrive, but none that Skerry knows/);
});

Deno.test("written frames go out in order, and a line that is no frame ends the stream unsent", async () => {
  using can = new FakeCan();
  const script = `import { openCan } from "${import.meta.resolve("../lib/transport/can.ts")}";
    const stream = openCan("can0", { onData() {}, onClose: console.log });
    stream.write(new TextEncoder().encode("305#0000000000000000\\n306#01\\n--help\\n307#02\\n"));`;
  const { text } = await run([Deno.execPath(), "eval", "--no-config", script], { env: can.env });
  assert.match(text, /no CAN frame/);
  assert.deepEqual(can.sent, ["305#0000000000000000", "306#01"]);
});
