// Everything that can befall a site. Each seed leaves some kinds out, so that the rest get to pile up.
import { DAY, HOUR, MINUTE, SECOND } from "../../lib/util/duration.ts";
import type { Crash } from "./computer.ts";
import type { ConfigFile } from "./config_file.ts";
import type { Owner } from "./owner.ts";
import { drawControl, drawRelay, type Plan } from "./plan.ts";
import { type DeviceTrouble, type Job, JOBS } from "./relays.ts";
import type { World } from "./world.ts";

export interface Scene extends World {
  config: ConfigFile;
  owner: Owner;
  /** One of the site's controls, whether or not it is in the config just now. */
  job: Job;
  /** The least that a trouble lasts. */
  shortest: number;
}

const TROUBLES: DeviceTrouble[] = ["gone", "silent", "slow", "busy", "stuck"];
const aWhile = ({ stage, shortest }: Scene) => stage.dice.span(shortest, 20 * MINUTE);

function edit({ stage, config }: Scene, words: string, change: Partial<Plan>): void {
  stage.tell(`The owner ${words}.`);
  stage.count("reloads");
  config.save({ ...config.plan, ...change });
}

function crash(scene: Scene, how: Crash): void {
  const { dice } = scene.stage;
  scene.computer.crash(
    how,
    dice.chance(0.7) ? 10 * SECOND : aWhile(scene),
    dice.chance(0.5) ? dice.between(0, 14) : undefined,
  );
}

export const MISHAPS = {
  move(scene) {
    const { job, config: { plan }, stage, wiring } = scene;
    const relay = drawRelay(stage.dice, wiring, job);
    if (plan[job]) edit(scene, `moves the ${job} to the ${relay.name}`, { [job]: { ...plan[job], relay } });
  },
  remove(scene) {
    const { job, config, stage } = scene;
    const old = config.plan[job];
    if (!old) return;
    edit(scene, `removes the ${job}`, { [job]: undefined });
    stage.time.after(aWhile(scene), () => edit(scene, `puts the ${job} back`, { [job]: old }));
  },
  retune(scene) {
    const { job, config: { plan }, stage } = scene;
    if (plan[job]) edit(scene, `changes the ${job}'s settings`, drawControl(stage.dice, job, plan[job].relay));
  },
  rename: (scene) =>
    edit(scene, "renames the board", { boardId: scene.config.plan.boardId === "board" ? "relays" : "board" }),
  repoll: (scene) =>
    edit(scene, "changes how often devices are read", { pollEvery: scene.stage.dice.pick([5, 10]) * SECOND }),
  typo(scene) {
    scene.stage.tell("The owner saves a config with a mistake.");
    scene.config.spoil();
    scene.stage.time.after(aWhile(scene), () => scene.config.hasMistake && edit(scene, "corrects the config", {}));
  },
  restart: (scene) => scene.computer.stop(scene.stage.dice.chance(0.7) ? 0 : aWhile(scene)),
  kill: (scene) => crash(scene, "is killed"),
  watchdog: (scene) => scene.computer.hasSystemd && crash(scene, "is killed by the watchdog"),
  power: (scene) => crash(scene, "loses power"),
  full: (scene) => scene.disk.suffer("full", aWhile(scene)),
  disk: (scene) => scene.disk.suffer(scene.stage.dice.pick(["read-only", "failing"] as const), aWhile(scene)),
  board: (scene) => scene.wiring.board.suffer(scene.stage.dice.pick(TROUBLES), aWhile(scene)),
  busy({ modbus, stage }) {
    stage.tell(`The board will answer one write with "busy".`);
    modbus.busyWrites = 1;
  },
  late: ({ modbus, stage }) => modbus.holdBack = stage.dice.span(2 * SECOND, 2 * MINUTE),
  drop({ wiring, job }) {
    for (const relay of wiring.of(job)) if (relay.place.on !== "gpio") relay.drop();
  },
  meter: (scene) => scene.wiring.meter.suffer(scene.stage.dice.pick(TROUBLES.slice(0, 3)), aWhile(scene)),
  broker: (scene) => scene.wiring.broker.suffer("gone", aWhile(scene)),
  plugs: (scene) =>
    scene.wiring.plugs.suffer(scene.stage.dice.pick(["silent", "slow", "stuck"] as const), aWhile(scene)),
  thermometer: (scene) => scene.wiring.thermometer.suffer("unplugged", aWhile(scene)),
  link: (scene) => scene.phone.link.suffer("down", aWhile(scene)),
  clock(scene) {
    const { computer, stage: { dice, time } } = scene;
    computer.setClockError(dice.pick([-1, 1]) * dice.span(3 * SECOND, 2 * DAY));
    time.after(aWhile(scene), () => computer.setClockError(0));
  },
  fuel: (scene) => scene.plant.engine.suffer("out of fuel", aWhile(scene)),
  charger: ({ plant, stage }) => plant.engine.suffer("not charging", stage.dice.span(10 * MINUTE, 2 * HOUR)),
  shore: (scene) => scene.plant.shore.suffer("plugged in", aWhile(scene)),
  button: ({ plant, stage }) => plant.button.suffer("pressed", stage.dice.span(SECOND, 3 * MINUTE)),
  start: ({ owner, job }) => owner.start(job),
  stop: ({ owner, job }) => owner.switchOff("stop", job),
  disarm: ({ owner, job }) => owner.switchOff("disarm", job),
  emergency: ({ owner }) => owner.switchOff("disarm"),
  hand: ({ owner, job }) => owner.switchByHand(job),
} satisfies Record<string, (scene: Scene) => unknown>;

export type Mishap = keyof typeof MISHAPS;
export const isMishap = (name: string): name is Mishap => Object.hasOwn(MISHAPS, name);

/** Mishaps come in bursts, and often just as a relay moves. */
export function letMishapsHappen(scene: Omit<Scene, "job" | "shortest">, only?: Mishap[]): void {
  const { stage, wiring, config } = scene;
  const { dice, time } = stage;
  const all = Object.keys(MISHAPS) as Mishap[];
  const share = dice.pick([0.25, 0.5, 1]);
  const kinds = only ?? [dice.pick(all), ...all.filter(() => dice.chance(share))];
  const jobs = JOBS.filter((job) => config.plan[job]);
  function befall(shortest: number): void {
    stage.count("mishaps");
    MISHAPS[dice.pick(kinds)]({ ...scene, job: dice.pick(jobs), shortest });
  }
  /** Troubles that last, and so overlap. */
  function storm(): void {
    for (let n = 0; n < 15; n++) time.after(dice.between(0, 10 * MINUTE), () => befall(MINUTE));
  }
  function burst(): void {
    if (dice.chance(0.03)) return storm();
    befall(2 * SECOND);
    if (dice.chance(0.55)) time.after(dice.span(10, 40 * SECOND), burst);
  }
  time.repeat(() => dice.between(MINUTE, 30 * MINUTE), burst);
  for (const relay of wiring.relays) {
    relay.onMove.push(() => dice.chance(0.15) && time.after(dice.span(1, 20 * SECOND), burst));
  }
}
