import { SECOND } from "../../lib/util/duration.ts";
import type { World } from "./world.ts";

/** How long Skerry needs on a disk that is well again to catch up. */
const CATCHING_UP = 15 * SECOND;

/** Whether something may be so, such as that a control is armed. It is given by the asking, and taken by an answer. */
export class Permission {
  /** Why it does not hold. */
  denied?: string;
  #given = 0;
  #givenAt = -Infinity;
  /** It was taken while the disk could not even be made to forget, so a restart may bring it back. */
  #isAtRisk = false;

  constructor(private world: World, denied?: string) {
    this.denied = denied;
    world.computer.events.listen(({ type }) => type === "starting" && this.#isAtRisk && this.give());
  }

  /** How long ago it was last asked for. */
  get age(): number {
    return this.world.stage.time.now - this.#givenAt;
  }

  give(): void {
    [this.denied, this.#isAtRisk, this.#givenAt] = [undefined, false, this.world.stage.time.now];
    this.#given++;
  }

  take(
    why: string,
    isAtRisk = this.world.disk.isBroken || this.world.disk.wellFor > 0 && this.world.disk.wellFor < CATCHING_UP,
  ): void {
    this.#isAtRisk = isAtRisk && (this.#isAtRisk || !this.denied);
    this.denied = why;
  }

  /** For an order whose answer is yet to come. The result takes it, unless it has been given anew meanwhile. */
  taking(why: string): (isAtRisk: boolean) => void {
    const given = this.#given;
    return (isAtRisk) => void (given === this.#given && this.take(why, isAtRisk));
  }

  tick(): void {
    const { disk, computer } = this.world;
    this.#isAtRisk &&= Math.min(disk.wellFor, computer.upFor) < CATCHING_UP;
  }
}
