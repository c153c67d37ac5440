import assert from "node:assert/strict";
import * as fc from "fast-check";
import { check } from "../../../tests/support/helpers.ts";
import { Bench, bytesOf, cut, joined, sourcesOf } from "../../../tests/support/sources.ts";
import { parseConfig } from "../../config/parse_config.ts";
import { VoltronicSimulator } from "../../sim/voltronic_simulator.ts";
import { Identities } from "../identities.ts";
import { Pool } from "../pool.ts";
import { frameOf, readFrame } from "./frames.ts";
import { findUsbPorts, voltronicScanner } from "./scanner.ts";
import { runVoltronic } from "./source.ts";

const PLANT = { batteryVolts: 50, batteryWatts: 500, soc: 80, solarWatts: 900, loadWatts: 100 };
const GRID_SWITCH = "switches: { grid: { setting: output_priority, on: utility_first, off: battery_first } }";

/** Its load tells it from the others. */
function unit(loadWatts, serial = `9293200410${loadWatts}0`) {
  const self = { serial, isOn: true, plant: () => self.isOn ? { ...PLANT, loadWatts } : undefined };
  return self;
}

/** The unit on the cable is the first, unless another is named. */
function setOf(units, own = units[0]) {
  return Object.assign(new VoltronicSimulator(own.plant), { own, units });
}

const damaged = (reply) => reply.with(2, reply[2] ^ 0x40);

/** A source and its inverter. `meddle` may change a reply, lose it, or give `{ late, reply }`. */
class Rig extends Bench {
  meddle = (_command, reply) => reply;
  #freeAt = 0;

  constructor(inverter = new VoltronicSimulator(() => PLANT), identities = undefined) {
    super(identities);
    this.inverter = inverter;
    this.plug("/a", { speak() {}, answer: (bytes) => this.#answer(bytes) });
  }

  /** Replies keep their order, as on a wire. */
  #answer(bytes) {
    const given = this.meddle(readFrame(bytes).text, this.inverter.answer(bytes));
    const { late = 10, reply } = given instanceof Uint8Array ? { reply: given } : given ?? {};
    if (!reply) return;
    this.#freeAt = Math.max(this.#freeAt + 1, this.clock.monotonic() + late);
    this.clock.after(this.#freeAt - this.clock.monotonic(), () => this.#deliver(reply));
  }

  #deliver(reply) {
    try {
      this.hear("/a", reply);
    } catch {
      // The port is closed.
    }
  }

  async start(keys = "", seconds = 6) {
    const configs = sourcesOf(`[{ id: inv, type: voltronic, connect: /a, ${keys} }]`);
    runVoltronic(configs, { ...this.context, offer: (port) => this.port = port });
    await this.run(seconds);
    return this;
  }

  /** What the inverter then holds, or the error's status and message. */
  async write(quantity, value, more = {}) {
    let outcome;
    this.port.write({ device: "inv", quantity, value, signal: new AbortController().signal, ...more })
      .then((held) => outcome = held, (error) => outcome = `${error.status ?? 400} ${error.message}`);
    while (outcome === undefined) await this.run(1);
    return outcome;
  }

  get changes() {
    return this.inverter.commands.filter((command) => !command.startsWith("Q"));
  }

  get loads() {
    return Object.fromEntries(
      Object.entries(this.bus.state().devices).map(([id, { status }]) => [
        id,
        status === "online" ? this.bus.state().metrics[`${id}.ac_out_power`].value : status,
      ]),
    );
  }
}

Deno.test("standing flags are remarks, and a model with one string is soon asked for no second", async () => {
  for (const isSilent of [false, true]) {
    using rig = new Rig();
    rig.meddle = (command, reply) => command === "QPIGS2" && isSilent ? undefined : reply;
    await rig.start("", 300);
    assert.deepEqual(["alarms", "alarm", "remarks", "array_power"].map((name) => rig.seen("inv", name)), [
      ["none"],
      ["ok"],
      ["line_fail"],
      [900],
    ]);
    assert.equal(rig.inverter.commands.filter((command) => command === "QPIGS2").length, isSilent ? 4 : 6);
    assert.deepEqual(Object.values(rig.bus.state().metrics).filter(({ stale }) => stale), []);
  }
});

Deno.test("a second string that was denied at the start is found at a second look", async () => {
  using rig = new Rig(new VoltronicSimulator(() => ({ ...PLANT, solarWatts: [500, 250] })));
  rig.meddle = (command, reply) => command === "QPIGS2" && rig.clock.monotonic() < 20_000 ? undefined : reply;
  await rig.start("", 80);
  assert.deepEqual(rig.seen("inv", "array_power"), [500, 750]);
});

Deno.test("a reply that is always damaged costs nothing else", async () => {
  using rig = new Rig();
  rig.meddle = (command, reply) => command === "QPIGS" ? damaged(reply) : reply;
  await rig.start("", 8);
  assert.deepEqual([rig.seen("inv", "voltage"), rig.seen("inv", "state")], [[], ["inverting"]]);
  assert.match(rig.device("inv").reason, /damaged/);
});

Deno.test("whatever is late, lost, damaged or refused, no value is wrong, and it recovers", () => {
  const mishap = fc.constantFrom(...Array(8).fill("none"), "late", "lost", "damaged", "refused", "noise", "split");
  return check(
    fc.asyncProperty(fc.array(mishap, { minLength: 60, maxLength: 60 }), async ([...mishaps]) => {
      const twoStrings = (loadWatts) => ({
        ...unit(loadWatts),
        plant: () => ({ ...PLANT, solarWatts: [500, 250], loadWatts }),
      });
      using rig = new Rig(setOf([twoStrings(100), twoStrings(200), twoStrings(300)]));
      let secondStringTries = 0;
      rig.meddle = (command, reply) => {
        const ways = {
          late: { late: 2600, reply },
          lost: {},
          damaged: damaged(reply),
          refused: frameOf("(NAK"),
          noise: joined(bytesOf("(\r"), reply),
          split: reply.with(2, 13),
        };
        // Three denials in a row are how a model says that it has one string.
        return command === "QPIGS2" && ++secondStringTries === 3 ? reply : ways[mishaps.shift()] ?? reply;
      };
      await rig.start("", 150);
      const devices = ["inv", "inv_2", "inv_3"];
      assert.deepEqual(Object.keys(rig.loads), devices);
      assert.deepEqual(devices.flatMap((id) => rig.seen(id, "ac_out_power")).sort(), [100, 200, 300]);
      assert.deepEqual(devices.map((id) => rig.seen(id, "array_power")), [[750], [750], [750]]);
      assert.deepEqual([rig.loads.inv, Object.values(rig.loads).sort()], [100, [100, 200, 300]]);
    }),
    25,
  );
});

Deno.test("another protocol, or a UPS, is refused by name and asked nothing more", async () => {
  for (
    const [reply, reason] of [
      [frameOf("(PI16"), /speaks PI16, and/],
      [frameOf("(PI41"), /speaks PI41, and/],
      [frameOf("^0"), /PI17 or PI18/],
      [bytesOf("(PI01\r"), /PI01, as a UPS does/],
    ]
  ) {
    using rig = new Rig();
    rig.meddle = () => reply;
    await rig.start("", 40);
    assert.match(rig.device("inv").reason, reason);
    assert.match(await rig.write("output_priority", "solar_first"), /^503/);
    assert.deepEqual([...new Set(rig.inverter.commands)], ["QPI"]);
  }
});

Deno.test("an inverter that falls silent is offline, and returns", async () => {
  const own = unit(100);
  using rig = await new Rig(new VoltronicSimulator(own.plant)).start();
  own.isOn = false;
  const count = rig.readings.length;
  await rig.run(20);
  assert.ok(rig.readings.length <= count + 1);
  assert.deepEqual(rig.loads, { inv: "offline" });
  own.isOn = true;
  await rig.run(6);
  assert.deepEqual(rig.loads, { inv: 100 });
});

Deno.test("units keep their names through renumbering, a drop-out, a restart and a moved cable", async () => {
  const [a, b, c] = [100, 200, 300].map((load) => unit(load));
  const identities = new Identities();
  {
    using rig = await new Rig(setOf([b, a, c], a), identities).start();
    assert.deepEqual(rig.loads, { inv: 100, inv_2: 200, inv_3: 300 });
    [b.isOn, rig.inverter.units] = [false, [c, a]];
    await rig.run(6);
    assert.deepEqual(rig.loads, { inv: 100, inv_2: "offline", inv_3: 300 });
    assert.match(rig.device("inv_2").reason, /missing from the parallel set/);
    [b.isOn, rig.inverter.units] = [true, [c, a, undefined, b]];
    await rig.run(20);
    assert.deepEqual(rig.loads, { inv: 100, inv_2: 200, inv_3: 300 });
    assert.deepEqual([rig.seen("inv_2", "ac_out_power"), rig.seen("inv_2", "power")], [[200], [500]]);
  }
  using rig = await new Rig(setOf([a, c], c), identities).start();
  assert.deepEqual(rig.loads, { inv: 100, inv_2: "offline", inv_3: 300 });
  assert.match(await rig.write("output_priority", "solar_first"), /^503.*cable is now in inv_3/);
});

Deno.test("with `units`, one that has gone is forgotten, and its replacement takes its name", async () => {
  const identities = new Identities();
  const loadsWith = async (loads, keys) => {
    using rig = await new Rig(setOf(loads.map((load) => unit(load))), identities).start(keys);
    return rig.loads;
  };
  await loadsWith([100, 200, 300]);
  assert.deepEqual(await loadsWith([400, 200, 300]), { inv: 400, inv_2: 200, inv_3: 300 });
  assert.deepEqual(await loadsWith([400, 500], "units: 2"), { inv: 400, inv_2: 500 });
  assert.deepEqual(await loadsWith([400, 500], "units: 1"), { inv: 400 });
});

Deno.test("no unit counts twice where serial numbers are alike, or differ from the one that QID gives", async () => {
  const alike = setOf([unit(100, "55355535553555"), unit(200, "55355535553555")]);
  const stranger = setOf([unit(100), unit(200)], unit(100, "12345678"));
  for (const inverter of [alike, stranger]) {
    using rig = await new Rig(inverter).start();
    assert.deepEqual([rig.loads, rig.seen("inv", "output_priority")], [{ inv: 100, inv_2: 200 }, ["battery_first"]]);
    assert.match(await rig.write("max_charge_current", 40), /^503.*cannot be told from the others/);
  }
});

Deno.test("the first name goes to the unit on the cable, also if that shows itself late", async () => {
  const [a, b] = [unit(100), unit(200)];
  using rig = await new Rig(setOf([b], a)).start();
  rig.inverter.units = [b, a];
  await rig.run(30);
  assert.deepEqual(rig.loads, { inv: 100, inv_2: 200 });
});

Deno.test("a model that is set to parallel, and will not tell of a set, is read alone", async () => {
  for (const answer of [frameOf("(NAK"), undefined]) {
    using rig = new Rig(setOf([unit(100), unit(200)]));
    rig.meddle = (command, reply) => command.startsWith("QPGS") ? answer : reply;
    await rig.start("", 40);
    assert.deepEqual(rig.loads, { inv: 100 });
  }
});

Deno.test("two cables into one set give each unit once", async () => {
  const units = [100, 200, 300].map((load) => unit(load));
  using rig = new Rig(setOf(units)).plug("/b", setOf(units, units[1]));
  const configs = sourcesOf("[{ id: a, type: voltronic, connect: /a }, { id: b, type: voltronic, connect: /b }]");
  runVoltronic(configs, { ...rig.context, pool: new Pool() });
  await rig.run(10);
  assert.deepEqual([rig.loads.a, rig.loads.b, Object.values(rig.loads).sort()], [100, 200, [100, 200, 300]]);
});

Deno.test("only a change is sent, and only a current that the inverter lists", async () => {
  using rig = await new Rig().start();
  const writes = [["output_priority", "battery_first"], ["charger_priority", "solar_only"], ["max_charge_current", 40]];
  for (
    const [name, value] of [...writes, ["max_charge_current", 120], ["max_ac_charge_current", 2], ...writes.slice(0, 2)]
  ) {
    assert.equal(await rig.write(name, value), value);
  }
  assert.match(await rig.write("max_ac_charge_current", 70), /^400 The inverter takes one of: 2, 10, 20/);
  assert.match(await rig.write("output_priority", "solar_first", { signal: AbortSignal.abort() }), /^503/);
  assert.deepEqual(rig.changes, ["PCP03", "MCHGC040", "MNCHGC0120", "MUCHGC002"]);
  assert.deepEqual([rig.port.form("inv", "float_voltage"), rig.port.form("inv_2", "output_priority")], [
    undefined,
    undefined,
  ]);
});

Deno.test("a current goes to the place that the unit on the cable has at that moment", async () => {
  const [a, b] = [unit(100), unit(200)];
  using rig = await new Rig(setOf([a, b])).start("interval: 5m");
  rig.inverter.units = [b, a];
  assert.deepEqual([await rig.write("max_charge_current", 40), rig.changes], [40, ["MCHGC140"]]);
});

Deno.test("a write is judged by the settings afterwards, and is never sent again", async () => {
  using rig = await new Rig(new VoltronicSimulator(() => ({ ...PLANT, solarWatts: [1, 1] }))).start();
  assert.equal(await rig.write("charger_priority", "utility_first"), "502 The inverter refused it.");
  rig.meddle = (command, reply) => command.startsWith("P") ? undefined : reply;
  assert.equal(await rig.write("output_priority", "solar_first"), "solar_first");
  rig.meddle = (command, reply) => command.startsWith("P") ? frameOf("(ACK") : reply;
  assert.equal(await rig.write("charger_priority", "utility_first"), "solar_first");
  rig.meddle = (_, reply) => rig.changes.length > 3 ? undefined : reply;
  assert.match(await rig.write("output_priority", "utility_first"), /^504 It was sent/);
  assert.deepEqual(rig.changes, ["PCP00", "POP01", "PCP00", "POP00"]);
});

Deno.test("a control's off leaves a third value alone, and the owner's does not", async () => {
  using rig = await new Rig().start(GRID_SWITCH);
  rig.inverter.settings.outputPriority = 1;
  assert.deepEqual([await rig.write("grid", "off", { opening: true }), rig.changes], ["off", []]);
  assert.deepEqual([await rig.write("grid", "off"), await rig.write("grid", "on")], ["off", "on"]);
  await rig.run(3);
  assert.deepEqual([rig.changes, rig.seen("inv", "grid")], [["POP02", "POP00"], ["off", "on"]]);
});

Deno.test("a recording is replayed, and nothing can be written to it", async () => {
  const inverter = new VoltronicSimulator(() => PLANT);
  const frames = ["QPIGS", "QPIWS", "QPIGS"].map(frameOf).flatMap((request) => [request, inverter.answer(request)]);
  using rig = new Rig();
  const configs = sourcesOf("[{ id: inv, type: voltronic, connect: file://a.hex }]");
  runVoltronic(configs, { ...rig.context, offer: (port) => rig.port = port });
  await rig.run(1);
  for (const chunk of cut(bytesOf(frames.map((frame) => `${frame.toHex()}\n`).join("")), [7])) rig.hear("a.hex", chunk);
  assert.deepEqual([rig.seen("inv", "power"), rig.seen("inv", "alarms")], [[500], ["none"]]);
  assert.equal(rig.port.form("inv", "output_priority"), undefined);
});

Deno.test("each mistake in a switch or in what is writable is named", () => {
  const config = (keys, rest = "") => `sources: [{ id: inv, type: voltronic, connect: /a, ${keys} }]\n${rest}`;
  const entry = (name, setting, on, off) => `${name}: { setting: ${setting}, on: ${on}, off: ${off} }`;
  const amps = (name, on = 30) => entry(name, "max_charge_current", on, 10);
  for (
    const [text, message] of [
      [config(`switches: { ${entry("a", "output_priority", "sbu", "solar_first")} }`), /one of: utility_first/],
      [config(`switches: { ${amps("a", "lots")} }`), /whole amperes/],
      [config(`switches: { ${amps("a", 10)} }`), /must differ/],
      [config(`switches: { ${amps("power")} }`), /has a quantity of this name/],
      [config(`switches: { ${amps("a")}, ${amps("b")} }`), /"a" already switches/],
      [config("switches: { a: 1 }"), /switches\.a/],
      [config("", "writable: [inv.float_voltage]"), /takes output_priority/],
      [config("", "writable: [inv_2.output_priority]"), /Only the unit on the cable/],
      [config("", "controls: [{ id: g, type: generator, switch: inv.output_priority }]"), /"switches"/],
    ]
  ) assert.throws(() => parseConfig("skerry.yaml", text, new Map()), message);
});

Deno.test("a scan only asks, names what it finds, and keeps quiet on a busy line", async () => {
  const scan = async (inverter, more) => {
    using rig = new Rig(inverter);
    const result = voltronicScanner.ask("/a", {}, { ...rig.context, progress() {}, ...more });
    await rig.run(5);
    assert.deepEqual(rig.changes, []);
    return (await result).found;
  };
  assert.deepEqual(await scan(setOf([unit(100), unit(200)])), [{
    title: "A Voltronic inverter of 5000 W, serial number 92932004101000, at 50 V, one of 2 in parallel",
    source: { id: "inverter", type: "voltronic", connect: "/a" },
  }]);
  const [other] = await scan(Object.assign(new VoltronicSimulator(() => PLANT), { protocol: "PI34" }));
  assert.deepEqual([/PI34/.test(other.title), other.source], [true, undefined]);
  const unasked = new VoltronicSimulator(() => PLANT);
  assert.deepEqual([await scan(unasked, { isBusy: true }), unasked.commands], [[], []]);
  assert.deepEqual(await scan(new VoltronicSimulator(() => undefined)), []);
  const devices = [{ path: "/dev/hidraw0", usbId: "046d:c31c" }, { path: "/dev/hidraw1", usbId: "0665:5161" }];
  assert.deepEqual(findUsbPorts(devices).map(({ advice }) => advice), ["To see which: skerry scan /dev/hidraw1"]);
});
