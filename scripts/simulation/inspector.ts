// Holds the world to the promises. It looks at relays and the phone, and never at what Skerry says of itself.
import { SECOND } from "../../lib/util/duration.ts";
import { BandRules } from "./band_rules.ts";
import type { ConfigFile } from "./config_file.ts";
import { GeneratorRules } from "./generator_rules.ts";
import { type JobRules, SEEN_WITHIN } from "./job_rules.ts";
import { TICK } from "./plant.ts";
import { type Job, JOBS, type Relay } from "./relays.ts";
import type { World } from "./world.ts";

/**
 * How long a relay that no control wants may stay closed: time for a slow sensor to be missed, and for an alarm to
 * arrive. After it, one that answers must be open, and one that does not must have been told of.
 */
export const GRACE = 90 * SECOND;

export class Inspector {
  readonly rules: Record<Job, JobRules>;
  #unwantedFor = new Map<Relay, number>();
  #wasClosedAtStart = false;

  constructor(private world: World, private config: ConfigFile) {
    this.rules = {
      generator: new GeneratorRules(world, config),
      heater: new BandRules("heater", world, config),
      dump: new BandRules("dump", world, config),
    };
    for (const relay of world.wiring.relays) relay.onOrder = (close) => close && this.#checkStart(relay);
    world.computer.events.listen((event) => {
      if (event.type === "starting") this.#noteStart();
      else if (event.type === "ended") this.#checkEnd(event.since);
      else if (!config.hasMistake && config.age > SEEN_WITHIN) {
        world.stage.fail("throws", "Skerry refuses a config that has no mistake.");
      } else if (this.#wasClosedAtStart && world.disk.wellFor > SEEN_WITHIN) {
        world.stage.fail("unwatched", "A mistake in the config keeps Skerry from starting, with a relay closed.");
      }
    });
  }

  /** The relays that controls have closed. */
  closed(job?: Job): Relay[] {
    return this.world.wiring.relays.filter((relay) =>
      relay.isClosed && !relay.isByHand && (job ?? relay.job) === relay.job
    );
  }

  tick(): void {
    const { computer, phone, stage, wiring } = this.world;
    for (const job of JOBS) this.rules[job].tick();
    for (const relay of wiring.relays) {
      const why = relay.isClosed && !relay.isByHand && computer.upFor >= 0 && this.rules[relay.job].whyNotOn(relay);
      const lasted = why ? Math.min((this.#unwantedFor.get(relay) ?? 0) + TICK, stage.time.now - relay.since) : 0;
      this.#unwantedFor.set(relay, lasted);
      if (Math.min(lasted, computer.upFor) <= GRACE) continue;
      const what = `The ${relay.name} stays closed, although ${why}.`;
      if (relay.wellFor > GRACE && this.world.disk.trouble !== "failing") {
        stage.fail("left on", `${what} It would obey.`);
      } else if (phone.link.wellFor > SEEN_WITHIN && !this.#isTold(relay)) {
        stage.fail("untold", `${what} Nobody is told.`);
      }
    }
  }

  #isTold({ job }: Relay): boolean {
    return this.world.phone.shows(`control.${job}.switch`, "critical");
  }

  #checkStart(relay: Relay): void {
    if (relay.isClosed || relay.closingsUnderWay || relay.isByHand) return;
    const why = this.rules[relay.job].whyNoStart(relay);
    if (why) this.world.stage.fail("started", `The ${relay.name} is told to close, although ${why}.`);
  }

  #noteStart(): void {
    this.#wasClosedAtStart = this.closed().some((relay) => !relay.wasLate);
    for (const job of JOBS) {
      if (!this.config.inForce.some((plan) => plan[job]?.resumes)) this.rules[job].armed.take("a restart disarms it");
    }
  }

  #checkEnd(since: number): void {
    const { stage, phone, disk } = this.world;
    const took = stage.time.now - since;
    if (disk.trouble === "failing" || (disk.wellFor >= 0 && disk.wellFor < took)) return;
    for (const relay of this.closed().filter(({ since: moved }) => moved < since)) {
      const what = `Skerry has ended, and left the ${relay.name} closed.`;
      if (relay.wellFor > took + SEEN_WITHIN) stage.fail("left on", `${what} It would obey.`);
      else if (phone.link.wellFor > took && !this.#isTold(relay)) stage.fail("untold", `${what} Nobody is told.`);
    }
  }
}
