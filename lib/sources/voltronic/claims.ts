import type { SourceContext } from "../source.ts";

/** Where several units of one set each have a cable, every source hears of them all. This lets only one give each. */
export class Claims {
  /** The source that gives each unit, by its key. */
  #owners: Map<string, Claims>;

  constructor({ pool, signal }: Pick<SourceContext, "pool" | "signal">) {
    this.#owners = pool?.share("voltronic units", signal, () => new Map<string, Claims>()) ?? new Map();
    signal.addEventListener("abort", () => this.#release(() => true));
  }

  /** Those of the units that this source is to give: the one on its cable, and any that no other source has. */
  take(keys: string[], ownKey: string | undefined): string[] {
    this.#release((key) => !keys.includes(key));
    // Units that cannot be told apart may be those of another set.
    if (ownKey === undefined) return keys;
    this.#owners.set(ownKey, this);
    return keys.filter((key) => this.#owners.getOrInsert(key, this) === this);
  }

  #release(isGone: (key: string) => boolean): void {
    for (const [key, owner] of this.#owners) if (owner === this && isGone(key)) this.#owners.delete(key);
  }
}
