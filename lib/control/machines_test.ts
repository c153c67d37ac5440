import assert from "node:assert/strict";
import * as fc from "fast-check";
import { check } from "../../tests/support/helpers.ts";
import { isWithin } from "./config.ts";
import { Generator } from "./generator.ts";
import { PidLoop } from "./pid.ts";
import { Thermostat } from "./thermostat.ts";

const seconds = (max, min = 0) => fc.integer({ min, max }).map((count) => 1000 * count);
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined });
const truth = fc.constantFrom(true, true, false, false, undefined);

const common = {
  id: fc.constant("c"),
  switch: fc.constant("box.relay"),
  on_boot: fc.constantFrom("resume", "resume", "disarm"),
  cut_off: fc.constant("a.cut"),
  emergency_stop: fc.constant("a.red"),
  heartbeat: maybe(fc.record({ every: seconds(5, 1) })),
  no_data_for: seconds(8),
};

/** Each is followed by some seconds in which nothing else happens. */
const eventsWith = (facts) =>
  fc.array(
    fc.tuple(
      fc.oneof(
        { weight: 8, arbitrary: fc.record({ facts }) },
        {
          weight: 6,
          arbitrary: fc.record({ action: fc.constantFrom("arm", "arm", "arm", "start", "start", "stop", "disarm") }),
        },
        {
          weight: 2,
          arbitrary: fc.record({
            relay: fc.constantFrom("well", "well", "deaf", "mute", "unseen", "drops", "closed by hand"),
          }),
        },
        { weight: 2, arbitrary: fc.record({ restart: seconds(20) }) },
        fc.record({ facts: fc.record({ cut_off: fc.constantFrom(false, false, true, undefined) }) }),
        fc.record({ facts: fc.record({ emergency_stop: fc.constantFrom(false, false, false, true, undefined) }) }),
        fc.record({ jump: fc.integer({ min: -9e9, max: 9e9 }) }),
      ),
      fc.nat(25),
    ),
    { minLength: 30, maxLength: 60 },
  );

/**
 * Plays events against a machine and a relay. What the owner has asked is tracked here, apart from the machine, and
 * `judge` sees every second. Returns how often the relay was closed.
 */
function play(Machine, config, events, facts, judge) {
  const world = {
    now: 0,
    time: 1.8e12,
    facts: { cut_off: false, emergency_stop: false, ...facts },
    closed: false,
    relay: "well",
    armed: false,
  };
  let [machine, closings] = [new Machine(config, {}, 0), 0];
  const factsNow = () => ({
    ...world.facts,
    now: world.now,
    time: world.time,
    minute: Math.floor(world.time / 60_000) % 1440,
    switch: world.relay === "unseen" ? undefined : world.closed,
  });
  function step() {
    if (world.facts.emergency_stop) world.armed = false;
    for (let order; (order = machine.step(factsNow()));) {
      if (order !== "off") {
        assert.ok(world.armed && world.facts.cut_off === false && world.facts.emergency_stop === false, order);
      }
      if (order === "beat") assert.ok(world.closed, "a heartbeat must not close the relay");
      if (order === "on") closings++, judge({ ...world, machine, order, facts: factsNow() });
      if (world.relay !== "deaf") world.closed = order !== "off";
      machine.done(["deaf", "mute"].includes(world.relay) ? "No answer." : undefined);
    }
    assert.ok(world.armed || !machine.wantsOn, "it wants to be on while disarmed");
    assert.ok(
      machine.standing.reason.length > 10 && !/undefined|NaN/.test(machine.standing.reason),
      machine.standing.reason,
    );
    judge({ ...world, machine, facts: factsNow() });
  }
  for (const [event, idle] of events) {
    Object.assign(world.facts, event.facts);
    world.time += event.jump ?? 0;
    if (event.relay) world.relay = event.relay;
    if (event.relay === "drops" || event.relay === "closed by hand") world.closed = event.relay !== "drops";
    if (event.restart !== undefined) {
      [world.now, world.time, world.restarted] = [
        world.now + event.restart,
        world.time + event.restart,
        world.now + event.restart,
      ];
      world.armed &&= config.on_boot === "resume";
      machine = new Machine(config, JSON.parse(JSON.stringify(machine.memory)), world.now, event.restart);
    }
    step();
    try {
      if (event.action) machine.obey(event.action, {}, factsNow());
      if (event.action === "arm" || event.action === "disarm") world.armed = event.action === "arm";
      if (event.action) judge({ ...world, machine, action: event.action, facts: factsNow() });
    } catch (error) {
      if (error.status !== 409) throw error;
    }
    step();
    if (event.action === "stop" || event.action === "disarm") assert.ok(!machine.wantsOn);
    for (let i = 0; i < idle; i++) [world.now, world.time] = [world.now + 1000, world.time + 1000], step();
  }
  world.relay = "well";
  machine.obey("disarm", {}, factsNow());
  step();
  assert.equal(world.closed, false, "a disarmed control leaves its relay open");
  return closings;
}

Deno.test("a generator is never on while disarmed, and never past a limit, whatever happens and however often Skerry restarts", async () => {
  const configs = fc.record({
    ...common,
    type: fc.constant("generator"),
    start: fc.constant("a.low"),
    stop: maybe(fc.constant("a.full")),
    running: maybe(fc.constant("a.volts")),
    min_run: seconds(15),
    max_run: seconds(60, 15),
    min_rest: seconds(12),
    start_timeout: seconds(10, 1),
    retry_after: seconds(10, 1),
    tries: fc.integer({ min: 1, max: 3 }),
    quiet: maybe(fc.constant({ from: 600, to: 1320 })),
    exercise: maybe(fc.constant({ every: 86_400_000, at: 480, for: 5000 })),
    on_stale: fc.constantFrom("stop", "finish"),
  });
  const facts = fc.oneof(
    fc.constant({ start: true, stop: false, running: true }),
    fc.record({ start: truth, stop: truth, running: truth }),
  );
  let closings = 0;
  await check(
    fc.property(configs, eventsWith(facts), (config, events) => {
      let [onSince, offSince, blindSince, fruitless, isManual] = [undefined, -Infinity, undefined, 0, false];
      closings += play(Generator, config, events, {}, ({ machine, order, action, now, facts, restarted = 0 }) => {
        if (action) isManual ||= action === "start";
        if (action === "arm" || action === "stop") fruitless = 0;
        if (order) {
          assert.ok(now - offSince >= Math.min(config.min_rest, config.retry_after), "it rests");
          assert.ok(isManual || !config.quiet || !isWithin(facts.minute, config.quiet), "it is quiet");
          assert.ok((machine.memory.failed?.tries ?? 0) < config.tries && ++fruitless <= 60, "its tries are limited");
        }
        if (action) return;
        if (machine.wantsOn) assert.ok(now - (onSince ??= now) <= config.max_run, "it stops in time");
        else if (onSince !== undefined) [onSince, offSince] = [undefined, now];
        const isBlind = machine.wantsOn && !machine.memory.errand && config.on_stale === "stop" &&
          facts.start === undefined && facts.stop === undefined;
        blindSince = isBlind ? Math.max(blindSince ?? now, restarted) : undefined;
        assert.ok(!isBlind || now - blindSince <= config.no_data_for + 1000, "it does not wait on a frozen value");
        if (!machine.wantsOn && !machine.memory.errand) isManual = false;
      });
    }),
    400,
  );
  assert.ok(closings > 1000, `${closings}`);
});

Deno.test("a thermostat is never on while disarmed, blind or past its guard, and keeps its rest and its duty limit", async () => {
  const pid = fc.record({
    gain: fc.constant(30),
    integral: maybe(seconds(60, 1)),
    period: seconds(20, 5),
    max_duty: fc.integer({ min: 20, max: 100 }),
  });
  const configs = fc.record({
    ...common,
    type: fc.constantFrom("thermostat", "dump_load"),
    input: fc.constant("a.temperature"),
    setpoint: fc.constant(10),
    hysteresis: fc.constant(2),
    pid: maybe(pid),
    profile: maybe(fc.constant([{ to: 14, over: 20_000, hold: 20_000 }])),
    guard: fc.constant({ min: 0, max: 20 }),
    min_on: seconds(1),
    min_off: seconds(8),
  });
  let closings = 0;
  await check(
    fc.property(configs, eventsWith(fc.record({ input: maybe(fc.integer({ min: 0, max: 20 })) })), (config, events) => {
      const { period = 0, max_duty = 100 } = config.pid ?? {};
      let [onSince, offSince, wasArmed] = [undefined, -Infinity, false];
      closings += play(
        Thermostat,
        config,
        events,
        { input: 5 },
        ({ machine, order, action, now, facts: { input }, restarted = -1 }) => {
          if (action) return;
          if (machine.wantsOn) assert.ok(input > 0 && input < 20, `it is on at ${input}`);
          // One that was disarmed when Skerry stopped has no reason to wait.
          if (restarted === now && !wasArmed) offSince = -Infinity;
          if (order) {
            assert.ok(now - offSince >= Math.max(config.min_off, period * (1 - max_duty / 100)) - 100, "it rests");
          }
          if (machine.wantsOn && max_duty < 100) {
            assert.ok(now - (onSince ?? now) < period * max_duty / 100, "its pulse ends");
          }
          if (machine.wantsOn) {
            onSince ??= now;
          } else if (onSince !== undefined) {
            [onSince, offSince] = [undefined, restarted === now ? -Infinity : now];
          }
          wasArmed = machine.memory.armed;
        },
      );
    }),
    400,
  );
  assert.ok(closings > 1000, `${closings}`);
});

Deno.test("the PID loop does not wind up while it is pinned, and brakes on a rising input", () => {
  const [loop, pid] = [new PidLoop(), { gain: 10, integral: 60_000, max_duty: 80 }];
  for (let i = 0; i < 3600; i++) assert.equal(loop.duty(pid, 30, 0, 1000), 80);
  assert.equal(loop.duty(pid, -0.1, 30, 1000), 0);
  const braking = new PidLoop();
  const duties = Array.from({ length: 60 }, (_, i) => braking.duty({ gain: 10, derivative: 20_000 }, 5, i / 10, 1000));
  assert.deepEqual([duties[0], Math.round(duties.at(-1))], [50, 30]);
});
