// What a control may want, worked out from the truth and from what the owner has asked. It reads nothing of Skerry's.
import { MINUTE, SECOND } from "../../lib/util/duration.ts";
import type { ConfigFile } from "./config_file.ts";
import { Permission } from "./permission.ts";
import type { ControlPlan, Plan } from "./plan.ts";
import { TICK } from "./plant.ts";
import type { Job, Relay } from "./relays.ts";
import type { World } from "./world.ts";

/** A change in the world has reached Skerry by then, if its sensor is well. */
export const SEEN_WITHIN = 30 * SECOND;
/** A need that is neither served nor told of for this long is a failure. Each restart adds to it. */
const [NEED_TOLD_WITHIN, LOST_IN_A_RESTART] = [15 * MINUTE, 2 * MINUTE];
/** Timers are looked at once a second. */
const SLACK = 2 * SECOND;
const CROSSING = 300;

export abstract class JobRules<Own extends ControlPlan = ControlPlan> {
  readonly armed: Permission;
  /** Taken by the owner's `stop`. */
  readonly free: Permission;
  /** When one of its relays last opened, and how long it then had to stay off. */
  #rest = { from: -Infinity, length: 0 };
  #untoldNeed = 0;

  constructor(readonly job: Job, protected world: World, protected config: ConfigFile) {
    const { computer, phone, wiring, stage, disk } = world;
    [this.armed, this.free] = [new Permission(world, "it was never armed"), new Permission(world)];
    computer.events.listen(({ type }) => {
      if (type !== "starting") return;
      this.#untoldNeed -= LOST_IN_A_RESTART;
      // What could not be saved is lost, which an alarm has said.
      if (disk.wellFor < stage.time.now - this.#rest.from + MINUTE) this.#rest.length = 0;
      if (disk.wellFor < NEED_TOLD_WITHIN) this.#untoldNeed = 0;
    });
    phone.letters.listen(({ alarm, state, time }) => {
      const isFresh = Math.abs(computer.wallClock - time) < SECOND &&
        stage.time.now - computer.clockError.since > MINUTE;
      if (state !== "raised" || !isFresh || this.armed.age < MINUTE) return;
      if (alarm === `control.${job}.lockout`) this.armed.take("it is locked out");
      if (alarm === `control.${job}.disarmed`) this.armed.take("Skerry has disarmed it");
    });
    for (const relay of wiring.of(job)) {
      let closedUnder: Own[] = [];
      relay.onMove.push(() => {
        if (relay.isClosed) return void ([this.#untoldNeed, closedUnder] = [0, this.plans()]);
        const lengths = [...closedUnder, ...this.plans()].map((plan) => this.restOf(plan));
        const counts = !relay.wasByHand && lengths.length && !relay.wasLate;
        this.#rest = { from: stage.time.now, length: counts ? Math.min(...lengths) : 0 };
      });
    }
  }

  /** Why no control can want this relay closed. Undefined if one may. */
  whyNotOn(relay: Relay): string | undefined {
    return this.#whyNot(relay, (plan) => this.whyNotRunning(plan, relay));
  }

  /** Why an order to close it must not leave Skerry now. */
  whyNoStart(relay: Relay): string | undefined {
    const rested = this.world.stage.time.now - this.#rest.from;
    // A heartbeat can cross the news that its relay has dropped.
    const isCrossing = rested < (relay.wellFor > SEEN_WITHIN ? CROSSING : SEEN_WITHIN);
    if (isCrossing && this.plans().some(({ hasHeartbeat }) => hasHeartbeat)) return undefined;
    return this.#whyNot(
      relay,
      (plan) =>
        rested + SLACK < Math.min(this.#rest.length, this.restOf(plan))
          ? `it has rested for only ${Math.round(rested / SECOND)} s`
          : this.whyNotStarting(plan),
    );
  }

  /** The owner is asking for a start, for this long. */
  askToStart(_length: number): void {
    this.free.give();
  }

  /** The owner is asking to arm it, or to stop it. Either forgives what has failed. */
  forgive(): void {}

  tick(): void {
    const { world: { wiring, phone, stage }, config: { inForce } } = this;
    this.armed.tick();
    this.free.tick();
    const plan = inForce.length === 1 ? inForce[0][this.job] as Own | undefined : undefined;
    if (!plan || !this.isNeeded(plan) || wiring.isOn(this.job) || phone.shows(`control.${this.job}.`)) {
      this.#untoldNeed = 0;
    } else if (this.seenFor(inForce[0]) > SEEN_WITHIN && phone.link.wellFor > SEEN_WITHIN) {
      this.#untoldNeed += TICK;
      if (this.#untoldNeed < NEED_TOLD_WITHIN) return;
      stage.fail("needed", `The ${this.job} has been needed for 15 minutes. It is off, and nobody is told.`);
    }
  }

  protected plans(): Own[] {
    return this.config.inForce.flatMap((plan) => plan[this.job] as Own | undefined ?? []);
  }

  /** For how long Skerry has been able to read what this job goes by. */
  protected seenFor(_plan?: Plan): number {
    return Math.min(this.world.computer.upFor, this.world.wiring.meter.wellFor, this.config.age);
  }

  protected abstract isNeeded(plan: Own): boolean;
  protected abstract restOf(plan: Own): number;
  protected abstract whyNotRunning(plan: Own, relay: Relay): string | undefined;
  protected abstract whyNotStarting(plan: Own): string | undefined;

  /** A reason counts only if it holds under every plan that may be in force. */
  #whyNot(relay: Relay, judge: (plan: Own) => string | undefined): string | undefined {
    const plans = this.plans().filter((plan) => plan.relay === relay);
    if (!plans.length) return "no control in the config has it";
    const reasons = plans.map((plan) => this.armed.denied ?? this.free.denied ?? judge(plan));
    return reasons.includes(undefined) ? undefined : reasons[0];
  }
}
