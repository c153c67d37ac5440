// One simulated site with its display, whose numbers are held against the true flows.
import { DAY, HOUR, MINUTE, SECOND } from "../../../lib/util/duration.ts";
import { exists, removeIfThere } from "../../../lib/util/files.ts";
import { type Outcome, play, type Trial } from "../trial.ts";
import { Stage } from "../stage.ts";
import { cablesOf } from "./cables.ts";
import { EnergyRule } from "./energy_rule.ts";
import { gxBroker } from "./gx.ts";
import { HistoryRules } from "./history_rules.ts";
import { Host } from "./host.ts";
import { instantFiles } from "./instant_files.ts";
import { Internet } from "./internet.ts";
import { LONGEST_TROUBLE, NUMBER_MISHAPS, type Scene } from "./mishaps.ts";
import { PowerSystem, STEP } from "./power_system.ts";
import { SiteConfig } from "./site_config.ts";
import { checkTotals } from "./totals_rule.ts";

// Skerry loads these only when it needs them. A first import takes real time, which a seed could not replay.
import "node:fs";
import "../../../serve_web.ts";
import "../../../lib/history/preload.ts";
import "../../../lib/sites/display_sources.ts";
import "../../../lib/sites/sites.ts";
import "../../../lib/viewers/event_hub.ts";
import "../../../lib/link/mod.ts";
import "../../../lib/sources/bms/source.ts";
import "../../../lib/sources/jbd_bms/protocol.ts";
import "../../../lib/sources/modbus/source.ts";
import "../../../lib/sources/vedirect/source.ts";
import "../../../lib/sources/venus_mqtt/source.ts";
import "../../../lib/sources/voltronic/source.ts";

/** Some hours before a midnight: in winter, and before both changes of the clock. */
const BEGINNINGS = ["2027-01-12T21:00Z", "2027-03-27T21:00Z", "2027-10-30T20:00Z"];
/** By then, a step has been read and a device that fell silent before it has been missed. */
const SETTLED = 90 * SECOND;
/** After the last trouble has ended, for backlogs to be delivered and counters to be judged. */
const CATCHING_UP = 40 * MINUTE;

/** Every fourth seed has all-in-one inverters. */
const hasInverters = (seed: number): boolean => seed % 4 === 2;

function buildScene(stage: Stage, folder: string, epoch: number, seed: number): Scene {
  const system = new PowerSystem(stage, hasInverters(seed));
  const config = new SiteConfig(system, stage.dice);
  const host = (name: string, configText: () => string, variables: object) =>
    new Host(stage, {
      name,
      epoch,
      configText,
      folder: `${folder}/${name}`,
      variables: { SKERRY_SECRET: "a-simulated-secret", ...variables },
      transportsOf: (life) => ({
        network: cablesOf(stage, system, life),
        connectBroker: gxBroker(stage, system, life),
      }),
    });
  const site = host("site", () => config.text(), { SKERRY_UPSTREAM: "ws://127.0.0.1/api/ingest" });
  const display = host("display", () => "sources: []", { SKERRY_ROLE: "display" });
  return {
    stage,
    system,
    config,
    site,
    display,
    internet: new Internet(stage, site, display),
    energy: new EnergyRule(stage, system, epoch),
  };
}

/** Not for two at once in one thread, since each takes the place of the runtime's files and sockets. */
export async function runNumbers(trial: Trial): Promise<Outcome> {
  const stage = new Stage(trial.seed);
  const { time, dice } = stage;
  using stack = new DisposableStack();
  const folder = stack.adopt(
    Deno.makeTempDirSync({ dir: exists("/dev/shm") ? "/dev/shm" : undefined, prefix: "skerry-" }),
    removeIfThere,
  );
  const epoch = Date.parse(dice.pick(BEGINNINGS));
  const scene = buildScene(stage, folder, epoch, trial.seed);
  const { system, site, display, energy } = scene;
  const history = new HistoryRules(stage, site, epoch);
  stack.use(instantFiles());
  scene.internet.install(stack);

  const end = trial.hours * HOUR;
  const lastMishap = end - CATCHING_UP - LONGEST_TROUBLE;
  const kinds = Object.entries(NUMBER_MISHAPS).filter(([name]) => trial.only?.includes(name) ?? dice.chance(0.7));
  let disturbed = 0;
  function befall(): void {
    if (time.now > lastMishap || !kinds.length) return;
    stage.count("mishaps");
    disturbed = time.now;
    dice.pick(kinds)[1](scene);
    if (dice.chance(0.4)) time.after(dice.span(SECOND, 3 * MINUTE), befall);
  }
  function inspect(): void {
    const calm = Math.min(site.upFor, time.now - disturbed);
    energy.note(calm, SETTLED);
    if (calm >= SETTLED) checkTotals(stage, system, site);
  }

  time.after(0, () => (system.step(), display.start(), site.start()));
  time.repeat(() => STEP, () => time.now < end - CATCHING_UP && (system.step(), time.after(SETTLED, inspect)));
  time.after(5 * MINUTE, () => time.repeat(() => dice.between(MINUTE, 20 * MINUTE), befall));
  time.repeat(() => 30 * MINUTE, () => history.remember());
  for (const { counter } of system.chargers) {
    time.after(dice.between(0, 6 * HOUR), () => time.repeat(() => DAY / 4, () => counter.beginDay()));
  }
  time.after(end, async () => {
    energy.note(site.upFor, SETTLED);
    await energy.check(site, "site");
    await history.checkUnchanged();
    await history.checkMirrored(display, epoch + end - 10 * MINUTE);
    await energy.check(display, "display");
    time.end();
  });

  const outcome = await play(stage, trial, () => scene.config.text());
  await Promise.all([site.end(), display.end()]);
  return outcome;
}
