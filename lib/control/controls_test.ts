import assert from "node:assert/strict";
import { configOf, WatchedSite } from "../../tests/support/watched_site.ts";
import { notSent } from "../sources/port.ts";
import { sleep } from "../util/clock.ts";

const BOX = `{ id: box, type: modbus, connect: "tcp://127.0.0.1", registers: { relay: { address: 0, writable: true },
  watchdog: { address: 1, writable: true }, limit: { address: 2, writable: true }, volts: { address: 3 } } }`;
const yamlOf = (rest) =>
  `{ sources: [${BOX}], posted: [house], site: { timezone: UTC }, watch: { silent_device: false },
  notifiers: [{ id: phone, type: ntfy, url: "http://127.0.0.1/x" }], ${rest} }`;
const GENERATOR = `type: generator, start: "house.soc < 30", stop: "house.soc > 90"`;

/** A site whose `box` has a relay. It starts on a Monday at 02:00. */
class Rig extends WatchedSite {
  writes = [];
  delay = 0;
  box = { relay: 0, watchdog: 0, limit: 0, volts: 0 };

  constructor(control, more = "") {
    super(yamlOf(`controls: [${control && `{ id: c, switch: box.relay, ${control} }`}], ${more}`), {
      box: "other",
      house: "battery",
    });
    this.reads = { box: this.box, house: { soc: 50 } };
    this.ports.box = {
      form: () => ({ min: 0, max: 65_535, step: 1 }),
      write: async ({ quantity, value }) => {
        if (!this.reads.box) throw notSent("No answer");
        this.writes.push(`${quantity} ${value}`);
        if (this.delay) await sleep(this.clock, this.delay);
        return this.box[quantity] = this.welded ? this.box[quantity] : value;
      },
    };
  }

  tell = (action, options = {}) => this.duties.obey({ type: "control", id: "c", action, options }, "owner");
  put = (metric, value) =>
    this.duties.obey({ type: "write", metric, value }, "owner").then(({ value }) => value, ({ status }) => status);
  logs = () => this.duties.obey({ type: "logs" });

  async armed(house) {
    await this.run(2, house && { house });
    await this.tell("arm");
    return this;
  }

  /** Runs on, and then expects this state of the relay and of the control. */
  async expect(seconds, house, relay, state, reason = /./) {
    await this.run(seconds, house === null ? { house: undefined } : house ? { house } : {});
    const [control] = this.bus.state().panel.controls;
    assert.deepEqual([this.box.relay, control.state], [relay, state], control.reason);
    assert.match(control.reason, reason);
  }

  async [Symbol.asyncDispose]() {
    this.delay = 0;
    await this.duties.stop();
    this[Symbol.dispose]();
  }
}

Deno.test("a generator starts, completes its shortest run, rests, and keeps a log of runs and hours", async () => {
  await using rig = await new Rig(`${GENERATOR}, start_for: 10s, min_run: 2m, min_rest: 1m, max_run: 5m`).armed();
  await rig.expect(9, { soc: 20 }, 0, "stopped", /starts when house.soc < 30 for 10 s/);
  await rig.expect(3, undefined, 1, "running", /until house.soc > 90/);
  await rig.expect(100, { soc: 95 }, 1, "running", /shortest run/);
  await rig.expect(70, { soc: 95 }, 0, "resting");
  await assert.rejects(rig.tell("start"), /resting. It can start in/);
  await rig.expect(20, { soc: 20 }, 1, "running");
  await rig.expect(300, { soc: 50 }, 0, "resting");
  await rig.expect(70, undefined, 0, "stopped");
  assert.deepEqual((await rig.logs()).runs.c.map(({ seconds, ended }) => [seconds, ended]), [
    [300, "It reached its longest run of 5 min."],
    [120, "Its stop condition was met."],
  ]);
  rig.restart();
  await rig.run(2);
  assert.equal(rig.value("c.run_time"), 420);
});

Deno.test("after a boot it is disarmed, switched off and says so; with resume its run goes on within its limit", async () => {
  await using rig = await new Rig(GENERATOR).armed({ soc: 20 });
  await rig.expect(3, undefined, 1, "running");
  rig.restart();
  await rig.expect(3, undefined, 0, "disarmed", /Skerry has started.*It is switched off/);
  assert.deepEqual(rig.news(), ["control.c.disarmed raised"]);
  await assert.rejects(rig.tell("start"), /not armed/);
  assert.equal(await rig.put("box.relay", 1), 1);
  await rig.expect(9, undefined, 1, "disarmed", /closed, and not by this control/);

  await using resuming = await new Rig(`${GENERATOR}, on_boot: resume, max_run: 100s`).armed({ soc: 20 });
  await resuming.expect(1, { soc: 50 }, 1, "running");
  for (let i = 0; i < 3; i++) await resuming.expect(30, undefined, 1, "running"), resuming.restart();
  await resuming.expect(12, undefined, 0, "resting");
  assert.deepEqual([resuming.writes, resuming.news()], [["relay 1", "relay 0"], []]);
});

Deno.test("when the battery monitor goes silent at 70 %, the generator stops and an alarm is raised", async () => {
  await using rig = await new Rig(`${GENERATOR}, min_run: 1h`).armed({ soc: 20 });
  await rig.expect(5, { soc: 70 }, 1, "running");
  await rig.expect(17, null, 0, "no_data", /no live data for house.soc/);
  assert.deepEqual(rig.news(), ["control.c.no_data raised"]);
  await rig.expect(8, { soc: 70 }, 1, "running");

  await using finishing = await new Rig(`${GENERATOR}, on_stale: finish, max_run: 1m`).armed({ soc: 20 });
  await finishing.expect(40, null, 1, "running", /finishes its longest run/);
  await finishing.expect(22, null, 0, "no_data");
});

Deno.test("out of fuel: three tries with rests between, then a lockout that outlasts a restart", async () => {
  await using rig = await new Rig(
    `${GENERATOR}, running: "box.volts > 180", start_timeout: 10s, retry_after: 20s, on_boot: resume`,
  ).armed({ soc: 20 });
  await rig.expect(15, undefined, 0, "resting", /No output followed the start. That was try 1 of 3/);
  await rig.expect(200, undefined, 0, "locked_out", /after 3 failed tries/);
  rig.restart();
  await rig.expect(100, undefined, 0, "locked_out");
  assert.deepEqual([rig.writes.filter((write) => write === "relay 1").length, rig.news()], [3, [
    "control.c.lockout raised",
  ]]);
  assert.equal(await rig.put("box.relay", 1), 409);
  rig.box.volts = 230;
  await rig.tell("arm");
  await rig.expect(3, undefined, 1, "running");
  rig.box.volts = 0;
  await rig.expect(12, undefined, 0, "resting", /engine stopped by itself/);
});

Deno.test("a relay that drops, closes by itself or welds is noticed", async () => {
  await using rig = await new Rig(`${GENERATOR}, heartbeat: 5s`).armed({ soc: 20 });
  await rig.run(21);
  assert.deepEqual(rig.writes.splice(0), Array(5).fill("relay 1"));
  assert.equal((await rig.logs()).commands.length, 2);
  rig.box.relay = 0;
  await rig.expect(30, undefined, 0, "resting", /switch opened by itself/);
  assert.deepEqual([rig.writes.splice(0), rig.news()], [["relay 0"], ["control.c.switch raised"]]);
  await rig.expect(90, { soc: 95 }, 0, "stopped");
  rig.box.relay = 1;
  await rig.expect(4, undefined, 0, "stopped");
  assert.match(rig.alarm("control.c.switch").message, /Something else closed/);
  await rig.expect(70, { soc: 20 }, 1, "running");
  rig.welded = true;
  await assert.rejects(rig.tell("disarm"), /not confirmed off/);
  await rig.expect(15, undefined, 1, "disarmed", /may still be on/);
  assert.equal(rig.alarm("control.c.switch").active, true);
  rig.welded = false;
  await rig.expect(6, undefined, 0, "disarmed", /switched off/);
});

Deno.test("quiet hours, exercise and manual runs; setting the clock ends no run", async () => {
  await using rig = await new Rig(
    `${GENERATOR}, quiet: { from: "22:00", to: "07:00", start: "house.soc < 10", stop: "house.soc > 15" },
     exercise: { every: 7d, at: "12:00", for: 30s }, heartbeat: { metric: box.watchdog, every: 10s, value: 60 }`,
  ).armed({ soc: 20 });
  await rig.expect(5, undefined, 0, "stopped", /starts when house.soc < 10/);
  await rig.expect(3, { soc: 9 }, 1, "running", /until house.soc > 15/);
  assert.deepEqual(rig.writes, ["watchdog 60", "relay 1"]);
  await rig.expect(9, { soc: 40 }, 0, "stopped");
  await rig.tell("start", { for: "1m" });
  rig.clock.set("2026-03-05T12:00:00Z");
  await rig.expect(55, undefined, 1, "running", /owner has started it/);
  await rig.expect(60, undefined, 0, "stopped");
  await assert.rejects(rig.tell("start", { for: "9h" }), /longer than its longest run/);
  rig.clock.set("2026-03-11T11:59:50Z");
  await rig.expect(30, undefined, 0, "stopped");
  rig.clock.set("2026-03-12T11:59:50Z");
  await rig.expect(20, undefined, 1, "running", /for exercise/);
  await rig.expect(200, undefined, 0, "stopped");
  await rig.expect(3, { soc: 20 }, 1, "running");
  await rig.tell("stop");
  await rig.expect(60, undefined, 0, "stopped", /owner has stopped it/);
});

Deno.test("a control that leaves the config, and a Skerry that stops, switch off first", async () => {
  await using rig = await new Rig(`${GENERATOR}, on_boot: resume`).armed({ soc: 20 });
  await rig.duties.configure(configOf(rig.yaml.replace("> 90", "> 80")));
  await rig.expect(3, undefined, 1, "running", /> 80/);
  await rig.duties.configure(configOf(yamlOf("controls: []")), () => assert.equal(rig.box.relay, 0));
  await rig.duties.configure(configOf(rig.yaml));
  await rig.expect(9, undefined, 0, "disarmed", /config has changed/);
  await rig.tell("arm");
  await rig.expect(3, undefined, 1, "running");
  await rig.duties.stop();
  assert.equal(rig.box.relay, 0);
  rig.restart();
  await rig.expect(9, { soc: 50 }, 1, "running");
});

Deno.test("a thermostat keeps its band; its guard, its cut-off and the emergency stop override it", async () => {
  await using rig = await new Rig(
    `type: thermostat, input: house.temperature, setpoint: 5, hysteresis: 2, min_on: 30s, guard: { max: 25 }, cut_off: "house.soc < 20", on_boot: resume`,
  ).armed({ soc: 50, temperature: 4.5 });
  const at = (temperature, soc = 50) => ({ soc, temperature });
  await rig.expect(2, undefined, 0, "idle", /off until house.temperature falls to 4\./);
  await rig.expect(40, at(4), 1, "heating", /rises to 6\./);
  assert.equal(rig.bus.panel.controls[0].input, "house.temperature");
  await rig.expect(2, at(5.9), 1, "heating");
  await rig.expect(2, at(6), 0, "idle");
  await rig.expect(2, at(0), 1, "heating");
  await rig.expect(2, at(0, 10), 0, "cut_off");
  await rig.expect(2, at(0), 1, "heating");
  await rig.expect(1, at(null), 0, "no_data");
  await rig.expect(2, at(0), 1, "heating");
  await rig.expect(1, at(25), 0, "locked_out", /upper guard of 25/);
  await assert.rejects(rig.tell("arm"), /cannot be armed/);
  await rig.expect(5, at(0), 0, "locked_out");
  await rig.tell("arm");
  await assert.rejects(rig.tell("set", { setpoint: 24.5 }), /past its guard/);
  await rig.tell("set", { setpoint: 12 });
  await rig.expect(2, at(9), 1, "heating");
  await rig.duties.obey({ type: "emergency_stop" }, "owner");
  assert.equal(rig.box.relay, 0);
  rig.restart();
  await rig.expect(5, undefined, 0, "emergency_stop");
  assert.equal(rig.value("c.setpoint"), 12);

  await using dump = await new Rig(`type: dump_load, input: house.soc, setpoint: 95, hysteresis: 4`).armed();
  await dump.expect(2, { soc: 97 }, 1, "diverting", /falls to 93/);
});

Deno.test("PID takes a heater along a ramp and holds it, within its duty limit and through a restart", async () => {
  await using rig = await new Rig(
    `type: thermostat, input: house.temperature, pid: { gain: 25, integral: 3m, period: 10s, max_duty: 70% }, on_boot: resume,
     profile: [{ to: 50, over: 10m, hold: 10m }]`,
  ).armed({ temperature: 20 });
  await rig.expect(2, undefined, 0, "idle", /profile is not running/);
  await rig.tell("start");
  const trace = [];
  for (let second = 0, temperature = 20; second < 1300; second++) {
    if (second === 400) rig.restart();
    temperature += 0.16 * rig.box.relay - (temperature - 20) / 600;
    await rig.run(1, { house: { temperature } });
    trace.push({ temperature, relay: rig.box.relay });
  }
  assert.ok(Math.abs(trace[300].temperature - 35) < 2, `${trace[300].temperature}`);
  assert.ok(trace.slice(950, 1190).every(({ temperature }) => Math.abs(temperature - 50) < 1));
  assert.ok(trace.every((_, i) => trace.slice(i, i + 10).filter(({ relay }) => relay).length <= 7));
  await rig.expect(1, undefined, 0, "idle", /profile is not running/);
});

Deno.test("the gate keeps limits and a rate, writes one at a time, drops what is late, and logs it all", async () => {
  await using rig = new Rig("", `writable: { box.limit: { min: 6, max: 16, rate: 3/min } }`);
  await rig.run(1);
  const put = (values, metric = "box.limit") => Promise.all(values.map((value) => rig.put(metric, value)));
  assert.deepEqual(await put([5, 17, 6.5, "7", null, [7], 7, 8, 9, 10]), [400, 400, 400, 400, 400, 400, 7, 8, 9, 429]);
  assert.deepEqual([await put([1], "box.volts"), await put([1], "box.nothing")], [[403], [404]]);
  await rig.run(60, { box: undefined });
  assert.deepEqual(await put([11]), [503]);
  rig.writes.length = 0;
  await rig.run(10, { box: rig.box });
  rig.delay = 3000;
  const outcomes = put([1, 2, 3], "box.watchdog");
  await rig.run(2);
  assert.deepEqual(rig.writes, ["watchdog 1"]);
  await rig.run(20);
  assert.deepEqual([await outcomes, rig.writes], [[1, 2, 503], ["watchdog 1", "watchdog 2"]]);
  [rig.delay, rig.welded] = [0, true];
  assert.deepEqual(await put([12]), [502]);

  Deno.writeTextFileSync(`${rig.folder.path}/commands.jsonl`, '\n{"version":1,"ti', { append: true });
  rig.restart();
  await rig.run(1);
  const { commands } = await rig.logs();
  assert.equal(commands.length, 17);
  assert.deepEqual({ ...commands[0], time: 0 }, {
    time: 0,
    who: "owner",
    what: "set box.limit to 12",
    outcome: "failed",
    detail: "It was sent, but the device holds 9.",
  });
});

Deno.test("a command is in the file when it is answered, a full file moves aside, and a broken one stops nothing", async () => {
  await using rig = new Rig("");
  const path = `${rig.folder.path}/commands.jsonl`;
  const afterCrash = async () => (rig.restart(), await rig.run(1), (await rig.logs()).commands.map(({ what }) => what));
  await rig.run(1);
  await rig.put("box.limit", 1);
  assert.deepEqual(await afterCrash(), ["set box.limit to 1"]);
  Deno.writeTextFileSync(path, "\n".repeat(500_000), { append: true });
  await rig.put("box.limit", 2);
  assert.deepEqual(await afterCrash(), ["set box.limit to 2", "set box.limit to 1"]);
  assert.equal(JSON.parse(Deno.readTextFileSync(path)).what, "set box.limit to 2");
  Deno.removeSync(path);
  Deno.mkdirSync(path);
  assert.equal(await rig.put("box.limit", 3), 3);
});

Deno.test("a control's config mistakes are named", () => {
  const control = (keys) => `controls: [{ id: c, switch: box.relay, ${keys} }]`;
  for (
    const [yaml, problem] of [
      [`controls: [{ id: c, type: generator, switch: box.volts }]`, /box.volts is not writable. Add "writable: true"/],
      [`controls: [{ id: box, type: generator, switch: box.relay }]`, /A device has this id/],
      [
        `controls: [{ id: a, type: generator, switch: box.relay }, { id: b, type: generator, switch: box.relay }]`,
        /"a" already writes/,
      ],
      [control(`type: generator, start: "box.vlots < 1"`), /Did you mean "volts"/],
      [control(`type: generator, min_run: 9h`), /longer than "max_run", which is 8h/],
      [
        control(`type: generator, quiet: 22:00-07:00, exercise: { every: 7d, at: "06:00", for: 5m }`),
        /would never run/,
      ],
      [control(`type: thermostat, input: box.volts, setpoint: 5`), /one of "hysteresis" and "pid"/],
      [
        control(`type: thermostat, input: box.volts, setpoint: 5, hysteresis: 2, guard: { max: 6 }`),
        /past its "guard"/,
      ],
      [`writable: { house.soc: true }`, /No source has this device/],
      [`writable: { box.limit: { rate: often } }`, /not a rate/],
    ]
  ) assert.throws(() => configOf(yamlOf(yaml)), problem);
  const shunt =
    `sources: [{ id: s, type: vedirect, connect: /dev/ttyUSB0, registers: [float_voltage, soc] }]\nwritable: `;
  assert.throws(() => configOf(`${shunt}s.float_voltage`), /Give "min" and "max"/);
  assert.throws(() => configOf(`${shunt}s.soc`), /measurement/);
  assert.deepEqual(Object.keys(configOf(yamlOf("writable: { box.relay: false, box.volts: true }")).writable), [
    "box.watchdog",
    "box.limit",
    "box.volts",
  ]);
});
