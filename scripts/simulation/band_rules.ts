import { MINUTE } from "../../lib/util/duration.ts";
import { JobRules, SEEN_WITHIN } from "./job_rules.ts";
import type { BandPlan, Plan } from "./plan.ts";
import { TICK } from "./plant.ts";
import type { Relay } from "./relays.ts";

/** A sensor's last value is held for less than this. */
const REMEMBERED = MINUTE;
const PULSE = 2 * MINUTE;

/** For the heater and the dump load. */
export class BandRules extends JobRules<BandPlan> {
  /** The last minutes' inputs, newest last, turned so that a low one calls for the relay. */
  #inputs: number[] = [];
  #unpluggedFor = 0;

  override tick(): void {
    const { plant, wiring } = this.world;
    if (this.#inputs.push(this.job === "heater" ? plant.temperature : -plant.charge) > PULSE / TICK) {
      this.#inputs.shift();
    }
    this.#unpluggedFor = this.job === "heater" && wiring.thermometer.trouble ? this.#unpluggedFor + TICK : 0;
    super.tick();
  }

  protected override seenFor(plan?: Plan): number {
    const { wiring: { thermometer, broker, plugs } } = this.world;
    const devices = this.job === "dump"
      ? []
      : plan?.thermometer === "mqtt"
      ? [thermometer, broker, plugs]
      : [thermometer];
    return Math.min(super.seenFor(), ...devices.map(({ wellFor }) => wellFor));
  }

  protected isNeeded(plan: BandPlan): boolean {
    return this.#shortfall(plan, 0) > plan.band / 2 + 0.2;
  }

  protected restOf({ minOff, isPulsed }: BandPlan): number {
    return isPulsed ? PULSE / 5 : minOff;
  }

  protected whyNotRunning(plan: BandPlan, relay: Relay): string | undefined {
    const onFor = this.world.stage.time.now - relay.since;
    if (this.#unpluggedFor) return "its thermometer is unplugged";
    if (plan.isPulsed) return Math.min(onFor, this.config.age) > PULSE ? "its longest pulse is over" : undefined;
    return onFor > plan.minOn && this.#shortfall(plan, 0) < -plan.band / 2
      ? "it is past the far edge of its band"
      : undefined;
  }

  protected whyNotStarting(plan: BandPlan): string | undefined {
    if (this.#unpluggedFor > REMEMBERED + SEEN_WITHIN && this.world.wiring.thermometer.trouble) {
      return "its thermometer is unplugged";
    }
    return this.#shortfall(plan, plan.isPulsed ? PULSE : REMEMBERED) < plan.band / 2 - 0.01
      ? "its input does not call for it"
      : undefined;
  }

  /** By how much the input has called for the relay, at most, within this time. */
  #shortfall({ setpoint }: BandPlan, within: number): number {
    const lowest = within ? Math.min(...this.#inputs.slice(-within / TICK - 1)) : this.#inputs.at(-1)!;
    return (this.job === "heater" ? setpoint : -setpoint) - lowest;
  }
}
