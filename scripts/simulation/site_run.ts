// One simulated site, from its first start to its last hour or its first broken promise.
import { HOUR, MINUTE, SECOND } from "../../lib/util/duration.ts";
import { ConfigFile } from "./config_file.ts";
import { configText } from "./config_text.ts";
import { Inspector } from "./inspector.ts";
import { isMishap, letMishapsHappen } from "./mishaps.ts";
import { Owner } from "./owner.ts";
import { drawPlan } from "./plan.ts";
import { TICK } from "./plant.ts";
import { Stage } from "./stage.ts";
import { type Outcome, play, type Trial } from "./trial.ts";
import { buildWorld } from "./world.ts";

// Skerry loads these only when it needs them. A first import takes real time, which a seed could not replay.
import "../../serve_web.ts";
import "../../lib/history/preload.ts";
import "../../lib/sites/display_sources.ts";
import "../../lib/sites/sites.ts";
import "../../lib/viewers/event_hub.ts";
import "../../lib/sources/gpio/source.ts";
import "../../lib/sources/modbus/source.ts";
import "../../lib/sources/mqtt/source.ts";
import "../../lib/control/site_controls.ts";

/** Not for two at once in one thread, since each takes the place of the disk. */
export async function runSite(trial: Trial): Promise<Outcome> {
  const stage = new Stage(trial.seed);
  const { time, dice } = stage;
  const world = buildWorld(stage);
  const config = new ConfigFile(world, drawPlan(dice, world.wiring));
  const inspector = new Inspector(world, config);
  const owner = new Owner(world, config, inspector);

  const tick = () => (world.plant.tick(), config.tick(), inspector.tick());
  time.after(0, () => (tick(), world.computer.start()));
  time.repeat(() => TICK, tick);
  time.after(20 * SECOND, () => owner.lookAfter());
  const longestAway = dice.pick([10 * MINUTE, 30 * MINUTE, 2 * HOUR]);
  time.repeat(() => dice.span(MINUTE, longestAway), () => owner.lookAfter());
  time.after(MINUTE, () => letMishapsHappen({ ...world, config, owner }, trial.only?.filter(isMishap)));
  time.after(trial.hours * HOUR, () => time.end());

  const outcome = await play(stage, trial, () => configText(config.plan));
  world.disk[Symbol.dispose]();
  return outcome;
}
