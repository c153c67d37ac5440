import { SECOND } from "../../lib/util/duration.ts";
import { configText } from "./config_text.ts";
import type { Plan } from "./plan.ts";
import type { World } from "./world.ts";

/** A reload may first wait for a relay that does not answer. */
const IN_FORCE_WITHIN = 20 * SECOND;

/** What the owner has saved, and which plans Skerry may rightly be following. */
export class ConfigFile {
  /** One, except just after a change, or after a start on a file with a mistake. */
  inForce: Plan[];
  hasMistake = false;
  /** Those that the disk may hold as the last good one. */
  #kept: Plan[];
  #savedAt = 0;

  /** `plan` is the last one that was saved without a mistake. */
  constructor(private world: World, public plan: Plan) {
    this.inForce = this.#kept = [plan];
    world.disk.saveConfig(configText(plan));
    world.computer.events.listen(({ type }) => {
      if (type !== "starting") return;
      // An empty file is no mistake at a site that has nothing armed.
      const empty = { ...this.plan, generator: undefined, heater: undefined, dump: undefined };
      this.inForce = this.hasMistake ? [...this.#kept, empty] : [this.plan];
    });
  }

  /** How long ago the file was saved. */
  get age(): number {
    return this.world.stage.time.now - this.#savedAt;
  }

  save(plan: Plan): void {
    [this.plan, this.inForce, this.#kept] = [plan, [...this.inForce, plan], [...this.#kept, plan]];
    this.#write(configText(plan), false);
  }

  spoil(): void {
    const [text, { dice }] = [configText(this.plan), this.world.stage];
    this.#write(
      dice.pick([text.replace('"connect"', '"conect"'), text.slice(0, dice.between(1, text.length - 1)), ""]),
      true,
    );
  }

  tick(): void {
    const { computer, disk } = this.world;
    if (this.hasMistake || Math.min(this.age, computer.upFor) < IN_FORCE_WITHIN) return;
    if (this.inForce.length > 1) this.inForce = [this.plan];
    if (this.#kept.length > 1 && disk.wellFor >= IN_FORCE_WITHIN) this.#kept = [this.plan];
  }

  #write(text: string, hasMistake: boolean): void {
    const { disk, stage: { time } } = this.world;
    [this.hasMistake, this.#savedAt] = [hasMistake, time.now];
    disk.saveConfig(text);
    time.expectImports(3 * SECOND);
  }
}
