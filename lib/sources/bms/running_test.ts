import assert from "node:assert/strict";
import * as packs from "../../../tests/support/packs.ts";
import { Bench, bytesOf, decoded, joined, sourcesOf } from "../../../tests/support/sources.ts";
import { CAPTURE_READERS } from "../captures.ts";
import { Identities } from "../identities.ts";
import { request } from "../pylontech/frames.ts";
import { descriptorOf } from "../source_types.ts";

const { packOf } = packs;
const PORT = "/dev/bms";

async function start(type, device, more = "", identities?) {
  const bench = new Bench(identities).plug(PORT, device);
  const recorded = [];
  const configs = sourcesOf(`[{ id: b, type: ${type}, connect: ${PORT}, ${more} }]`);
  (await descriptorOf({ type }).load())(configs, { ...bench.context, rawLog: { add: (line) => recorded.push(line) } });
  return Object.assign(bench, { recorded });
}

const asText = (hex) => new TextDecoder().decode(Uint8Array.fromHex(hex));
const withEcho = (device) => ({ ...device, answer: (bytes) => joined(bytes, device.answer(bytes) ?? []) });

/** As the makers publish them. For Pylontech, any address may be asked. */
const ALLOWED = {
  "jk-bms":
    /^(4e5700130000000006030000000000006800000129|011016200001020000d6f1|0110161c0001020000d3cd|aa5590eb9(70{28}11|60{28}10))$/,
  "jbd-bms": /^(dda50300fffd77|dda50400fffc77)$/,
  "daly-bms": /^(a5409[0-8]080{16}..|d2030000003ed7b9|d203000000505655|8103000000405bfa|81030041003e8bce)$/,
  pylontech: /^~2[05](..)46(42|44|92)E002\1....\r$/,
};

Deno.test("each kind of pack is read with the listed requests alone, and its recording decodes to the same", async () => {
  const pack = packOf();
  for (
    const [type, make] of [
      ["jk-bms", () => packs.jkUart(pack)],
      ["jk-bms", () => packs.jkBus({ 1: pack })],
      ["jk-bms", () => packs.jkBluetooth(pack)],
      ["jbd-bms", () => packs.jbd(pack)],
      ["daly-bms", () => packs.dalyA5(pack)],
      ["daly-bms", () => packs.dalyModbus(pack, 0xd2)],
      ["daly-bms", () => packs.dalyModbus(pack, 0xd2, 62)],
      ["daly-bms", () => packs.dalyModbus(pack, 0x81)],
      ["pylontech", () => packs.rack({ 2: pack })],
      ["pylontech", () => packs.rack({ 1: pack }, "Pace")],
      ["pylontech", () => packs.rack({ 0: pack }, "Seplos")],
    ]
  ) {
    for (const device of [make(), withEcho(make())]) {
      using bench = await start(type, device);
      await bench.run(30);
      assert.deepEqual(
        ["current", "cell_16_voltage"].map((name) => bench.seen("b", name)),
        [[-12.5], [3.315]],
        `${make}`,
      );
      assert.ok(bench.readings.length >= 10, `${make}: ${bench.readings.length}`);
      assert.equal(bench.device("b").status, "online");
      for (const sent of device.heard) assert.match(type === "pylontech" ? asText(sent) : sent, ALLOWED[type]);

      const recording = bench.recorded.join("");
      assert.ok(!recording.includes(bytesOf(packs.PASSWORD).toHex()));
      const [first] = await decoded(CAPTURE_READERS[type], [bytesOf(recording)]).then((all) =>
        all.filter(({ values }) => values)
      );
      assert.deepEqual(first.values, bench.readings[0].values);
    }
  }
});

Deno.test("JK bytes that do not parse are never recorded", async () => {
  using bench = await start("jk-bms", { speak() {}, answer: () => packs.jkDeviceInfo().subarray(0, 200) });
  await bench.run(20);
  assert.ok(!bench.recorded.join("").includes(bytesOf(packs.PASSWORD).toHex()));
  assert.match(bench.device("b").reason, /Bytes arrive, but they are not/);
});

Deno.test("a pack that falls silent goes offline and comes back, and one whose cells do not add up says so", async () => {
  const pack = packOf();
  using bench = await start("daly-bms", packs.dalyA5(pack));
  await bench.run(8);
  await bench.plug(PORT, undefined).run(25);
  assert.match(bench.device("b").reason, /goes to sleep/);
  await bench.plug(PORT, packs.dalyModbus(pack, 0x81)).run(20);
  assert.equal(bench.device("b").status, "online");
  pack.voltage = 40;
  await bench.run(20);
  assert.match(bench.device("b").reason, /add up to 52.92 V, but it gives 40 V/);
  assert.deepEqual(bench.seen("b", "voltage"), [52.9]);
});

Deno.test("modules are found, miss one at a time, and keep their names when the first is away at a start", async () => {
  const identities = new Identities();
  const modules = { 2: packOf(15, { soc: 20 }), 3: packOf(15, { soc: 30 }), 7: packOf(15, { soc: 70 }) };
  const charges = (bench) => ["b", "b_2", "b_3"].map((id) => bench.seen(id, "soc"));
  {
    using bench = await start("pylontech", packs.rack(modules), "name: Rack", identities);
    await bench.run(40);
    assert.deepEqual(charges(bench), [[20], [30], [70]]);
    assert.equal(bench.device("b_3").name, "Rack 3");
  }
  delete modules[2];
  using bench = await start("pylontech", packs.rack(modules), "", identities);
  await bench.run(30);
  assert.deepEqual(charges(bench), [[], [30], [70]]);
  assert.deepEqual(["b", "b_2"].map((id) => bench.device(id).status), ["offline", "online"]);

  using listed = await start("pylontech", packs.rack(modules), "addresses: [7]", identities);
  await listed.run(10);
  assert.deepEqual(Object.keys(listed.bus.state().devices), ["b_3"]);
});

Deno.test("a lone module at an unusual address is found, and so are several JK packs that the config lists", async () => {
  using bench = await start("pylontech", packs.rack({ 9: packOf() }, "Pace"), "baud: 9600");
  await bench.run(60);
  assert.deepEqual(bench.seen("b", "soc"), [80]);
  using jk = await start("jk-bms", packs.jkBus({ 2: packOf(8, { soc: 20 }), 5: packOf() }), "addresses: [2, 5]");
  await jk.run(10);
  assert.deepEqual([jk.seen("b", "soc"), jk.seen("b_2", "soc")], [[20], [80]]);
});

Deno.test("on a cable where an inverter asks, Skerry listens and sends nothing, also if that begins later", async () => {
  const module = packs.rack({ 2: packOf() });
  const ask = request(0x20, 2, 0x42);
  const exchange = joined(ask, module.answer(ask));
  for (const late of [0, 10]) {
    let isAsking = false;
    using bench = await start("pylontech", { ...module, speak: () => isAsking ? exchange : undefined });
    await bench.run(late);
    isAsking = true;
    await bench.run(late ? 1 : 0);
    module.heard.length = bench.readings.length = 0;
    await bench.run(40);
    assert.deepEqual(module.heard, []);
    assert.ok(bench.readings.length > 30);
  }
});

Deno.test("a reply to the last connection's request is not taken for another master's", async () => {
  const device = packs.jbd(packOf());
  using bench = await start("jbd-bms", device);
  await bench.clock.advance(100);
  bench.hear(PORT, device.answer(Uint8Array.of(0xdd, 0xa5, 3)));
  await bench.run(5);
  assert.deepEqual(bench.seen("b", "cell_1_voltage"), [3.3]);
});

Deno.test("a Daly's stray cell frames make no cells, and an inverter that asks seldom is not talked over", async () => {
  using daly = await start("daly-bms", undefined);
  await daly.run(1);
  daly.hear(PORT, packs.dalyA5Replies(packOf(4))(0x95));
  await daly.run(3);
  assert.deepEqual(daly.readings, []);

  const module = packs.rack({ 2: packOf() });
  const exchange = joined(request(0x20, 2, 0x42), module.answer(request(0x20, 2, 0x42)));
  let seconds = 0;
  using bench = await start(
    "pylontech",
    { ...module, speak: () => ++seconds % 40 === 10 ? exchange : undefined },
    "baud: 9600",
  );
  await bench.run(11);
  module.heard.length = 0;
  await bench.run(200);
  assert.deepEqual(module.heard, []);
  assert.match(bench.device("b").address, /, address 2$/);
});

Deno.test("beside an inverter that never asks for values, Skerry says so and still sends nothing", async () => {
  const exchange = joined(request(0x20, 2, 0x63), packs.rackReply(2, Array(9).fill(1)));
  const module = packs.rack({ 2: packOf() });
  using bench = await start("pylontech", { ...module, speak: () => exchange });
  await bench.run(40);
  assert.match(bench.device("b").reason, /does not ask for values/);
  assert.deepEqual(module.heard, []);
});

Deno.test("listen_only sends nothing to a silent cable, and says why nothing comes", async () => {
  const device = packs.jbd(packOf());
  using bench = await start("jbd-bms", device, "listen_only: true");
  await bench.run(20);
  assert.deepEqual(device.heard, []);
  assert.match(bench.device("b").reason, /something else has to ask/);
});

Deno.test("keys that do not fit the connection are refused", () => {
  for (
    const [source, message] of [
      ["type: jk-bms, connect: ble://AA:BB:CC:DD:EE:FF, baud: 9600", /for a cable only/],
      ["type: jk-bms, connect: /dev/x, addresses: [1, 1]", /address once/],
      ["type: pylontech, connect: ble://AA:BB:CC:DD:EE:FF", /cannot be read by Bluetooth/],
      ["type: battery-can, connect: file://x.log, keep_alive: true", /can:\/\/ only/],
    ]
  ) assert.throws(() => sourcesOf(`[{ id: b, ${source} }]`), message);
});
