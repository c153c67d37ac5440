// What keeps a control from its job is told, and neither that nor a limit is lost to a restart.
import assert from "node:assert/strict";
import { ControlRig } from "../../tests/support/control_rig.ts";
import { configOf } from "../../tests/support/watched_site.ts";

const GENERATOR = { type: "generator", start: "house.soc < 30", stop: "house.soc > 80" };
const HEATER = { type: "thermostat", input: "house.temperature", setpoint: 5, hysteresis: 2 };
const BOTH = [[GENERATOR, { soc: 25 }, "running"], [HEATER, { temperature: 0 }, "heating"]];

Deno.test("runs that end at max_run with the battery as low as ever are told once, until it has been charged", async () => {
  using rig = await new ControlRig({ ...GENERATOR, max_run: "1m", min_rest: "20s" }).armed({ soc: 25 });
  await rig.expect(50, {}, 1, "running");
  assert.deepEqual(rig.news(), []);
  await rig.expect(20, {}, 0, "resting");
  assert.match(rig.alarm("control.c.max_run").message, /start condition still holds/);
  rig.restart();
  await rig.run(8 * 82);
  assert.ok(rig.closings >= 9, `${rig.closings}`);
  assert.deepEqual(rig.news(), ["control.c.max_run raised"]);
  await rig.expect(90, { soc: 85 }, 0, "stopped");
  assert.deepEqual(rig.news(), ["control.c.max_run cleared"]);
});

Deno.test("runs that charge, but end at max_run, are told at the third in a row, with restarts between", async () => {
  using rig = await new ControlRig({ ...GENERATOR, max_run: "1m", min_rest: "20s" }).armed({ soc: 50 });
  for (const news of [[], [], ["control.c.max_run raised"]]) {
    rig.restart();
    await rig.expect(5, { soc: 25 }, 1, "running");
    await rig.expect(90, { soc: 50 }, 0, "stopped");
    assert.deepEqual(rig.news(), news);
  }
});

Deno.test("a run that the cut-off has ended is not taken up again until the start condition holds", async () => {
  using rig = await new ControlRig({ ...GENERATOR, cut_off: "house.shore > 0" }).armed({ soc: 25, shore: 0 });
  await rig.expect(10, { soc: 50 }, 1, "running");
  await rig.expect(10, { shore: 1 }, 0, "cut_off");
  await rig.expect(60, { soc: 70, shore: 0 }, 0, "stopped");
  await rig.expect(5, { soc: 29 }, 1, "running");
  assert.equal(rig.closings, 2);
});

for (const [control, needed, active] of BOTH) {
  const { type } = control;

  Deno.test(`a ${type} that is disarmed and needed for 20 minutes is told, however often Skerry restarts`, async () => {
    using rig = await new ControlRig(control).armed({ soc: 50, temperature: 10 });
    await rig.tell("disarm");
    await rig.expect(12 * 60, {}, 0, "disarmed");
    assert.deepEqual(rig.news(), []);
    for (let i = 0; i < 4; i++) rig.restart(), await rig.expect(5 * 60, needed, 0, "disarmed");
    assert.deepEqual(rig.news(), ["control.c.blocked raised"]);
    assert.match(rig.alarm("control.c.blocked").message, /start is needed, and it is blocked/);
    await rig.tell("arm");
    await rig.expect(5, {}, 1, active);
    assert.deepEqual(rig.news(), ["control.c.blocked cleared"]);
  });

  Deno.test(`a ${type} does not switch on while its relay cannot be put on record, and says so`, async () => {
    using rig = new ControlRig(control);
    const makeRoom = rig.refuseWrites("relays.json");
    await rig.armed(needed);
    await rig.expect(30, {}, 0, "stopped", /cannot write to its disk/);
    assert.deepEqual([rig.closings, rig.alarm("control.c.blocked").severity], [0, "critical"]);
    assert.ok(rig.news().includes("control.c.blocked raised"));
    makeRoom();
    await rig.expect(10, {}, 1, active);
  });

  Deno.test(`a ${type} whose emergency stop could not be saved stays off after a restart`, async () => {
    using rig = await new ControlRig(control).armed(needed);
    await rig.expect(5, {}, 1, active);
    const makeRoom = rig.refuseWrites("controls.json");
    await rig.duties.obey({ type: "emergency_stop" }, "owner");
    await rig.expect(2, {}, 0, "emergency_stop");
    assert.ok(rig.news().includes("controls.unsaved raised"));
    makeRoom();
    rig.restart();
    await rig.expect(60, {}, 0, "disarmed", /could not be saved/);
    assert.deepEqual([rig.closings, rig.news().includes("control.c.disarmed raised")], [1, true]);
  });
}

Deno.test("a thermostat's faults and its rest after each outlast a restart", async () => {
  using rig = new ControlRig(HEATER);
  rig.isJammed = true;
  await rig.armed({ temperature: 0 });
  for (const closings of [1, 2]) {
    await rig.expect(5, {}, 0, "resting");
    rig.restart();
    await rig.expect(50, {}, 0, "resting");
    assert.equal(rig.closings, closings);
    await rig.run(12);
  }
  await rig.expect(120, {}, 0, "locked_out", /after 3 faults/);
  assert.equal(rig.closings, 3);
});

Deno.test("an engine that runs on with its relay open is told across restarts, and until it has stopped", async () => {
  using rig = await new ControlRig({ ...GENERATOR, running: "house.volts > 180" }).armed({ soc: 25, volts: 0 });
  await rig.expect(5, { volts: 230 }, 1, "running");
  await rig.expect(6 * 60, { soc: 85 }, 0, "stopped");
  assert.deepEqual(rig.news(), []);
  for (const news of [["control.c.switch raised"], []]) {
    rig.restart();
    await rig.run(6 * 60);
    assert.deepEqual(rig.news(), news);
  }
  assert.match(rig.alarm("control.c.switch").message, /engine has not stopped/);
  await rig.expect(5, { volts: 0 }, 0, "stopped");
  assert.deepEqual(rig.news(), ["control.c.switch cleared"]);
});

Deno.test("a starter that takes the power from Skerry and its relay at every try is locked out after five", async () => {
  using rig = await new ControlRig(GENERATOR).armed({ soc: 25 });
  for (let i = 0; i < 5; i++) {
    await rig.expect(15, {}, 1, "running");
    rig.box.relay = 0;
    rig.restart();
  }
  await rig.expect(60, {}, 0, "locked_out", /restart has cut 5 runs in a row short/);
  assert.deepEqual([rig.closings, rig.news()], [5, ["control.c.lockout raised"]]);
});

const withoutControls = (rig) => configOf(JSON.stringify({ ...JSON.parse(rig.yaml), controls: [] }));

Deno.test("a thermostat's shortest time off outlasts its leaving the config and coming back", async () => {
  using rig = await new ControlRig({ ...HEATER, min_off: "3m" }).armed({ temperature: 0 });
  await rig.expect(5, {}, 1, "heating");
  await rig.duties.configure(withoutControls(rig));
  await rig.duties.configure(configOf(rig.yaml));
  await rig.armed({ temperature: 0 });
  await rig.expect(170, {}, 0, "idle", /shortest time off/);
  await rig.expect(15, {}, 1, "heating");
});

Deno.test("an order to close that arrives after its control has been removed is undone", async () => {
  using rig = new ControlRig(GENERATOR);
  rig.isJammed = true;
  await rig.armed({ soc: 25 });
  await rig.run(3);
  await rig.duties.configure(withoutControls(rig));
  await rig.run(100);
  assert.deepEqual([rig.closings, rig.bus.state().panel.left], [1, undefined]);
  [rig.isJammed, rig.box.relay] = [false, 1];
  await rig.run(35);
  assert.equal(rig.box.relay, 0);
  await rig.run(15 * 60);
  assert.throws(() => Deno.statSync(`${rig.folder.path}/relays.json`), Deno.errors.NotFound);
});

Deno.test("a relay that goes out of sight while an order to close may yet arrive is not taken for open", async () => {
  using rig = new ControlRig({ ...GENERATOR, tries: 1 });
  rig.isJammed = true;
  await rig.armed({ soc: 25 });
  await rig.run(90);
  assert.equal(rig.alarm("control.c.switch"), undefined);
  rig.ports.box.write = () => Promise.reject(new Error("No answer"));
  await rig.run(30, { box: null });
  assert.match(rig.alarm("control.c.switch").message, /may still be on/);
});

Deno.test("an armed control that is given another id is disarmed, and told of", async () => {
  using rig = await new ControlRig(GENERATOR).armed({ soc: 50 });
  await rig.duties.configure(configOf(rig.yaml.replace(`"id":"c"`, `"id":"diesel"`)));
  await rig.expect(3, {}, 0, "disarmed", /config has changed/);
  assert.deepEqual(rig.news(), ["control.diesel.disarmed raised"]);
});

Deno.test("a fault of the switch that is long over is not told again when Skerry stops", async () => {
  using rig = await new ControlRig(GENERATOR).armed({ soc: 25 });
  await rig.run(5);
  rig.box.relay = 0;
  await rig.expect(150, {}, 1, "running");
  assert.deepEqual(rig.news(), ["control.c.switch raised", "control.c.switch cleared"]);
  await rig.duties.stop();
  await rig.run(1);
  assert.deepEqual(rig.news(), []);
});

Deno.test("a lockout that has been told outlasts a crash while the relay is being opened", async () => {
  using rig = await new ControlRig({ ...HEATER, guard: { max: 25 } }).armed({ temperature: 0 });
  await rig.expect(5, {}, 1, "heating");
  const { write } = rig.ports.box;
  rig.ports.box.write = () => new Promise(() => {});
  await rig.run(1, { house: { temperature: 30 } });
  assert.deepEqual(rig.news(), ["control.c.lockout raised"]);
  rig.ports.box.write = write;
  rig.restart();
  await rig.expect(10, { temperature: 0 }, 0, "locked_out");
});
