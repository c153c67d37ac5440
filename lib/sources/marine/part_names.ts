import type { Identities } from "../identities.ts";

/** How long a part's sender must be silent before a newcomer is taken for the same one at a new address. */
const MOVED_AFTER = 30_000;
const MAX_TWINS = 9;

type Owner = { sender: string; identity?: string };

/**
 * Gives a part its device id. Many devices leave the factory as instance 0, so a second sender of `battery_0` becomes
 * `battery_0_2`, and stays that over restarts.
 */
export class PartNames {
  #owners: Map<string, Owner>;
  #heard = new Map<string, number>();
  /** When each sender without an id was first heard. */
  #waiting = new Map<string, number>();

  constructor(private source: string, private identities: Identities) {
    this.#owners = identities.all<Owner>("marine");
  }

  /** Undefined while it cannot be told yet. `now` is monotonic. */
  idOf(part: string, { sender, identity }: Owner, now: number): string | undefined {
    const first = `${this.source}_${part}`;
    const ids = Array.from({ length: MAX_TWINS }, (_, i) => i ? `${first}_${i + 1}` : first);
    const possible = ids.filter((id) => {
      const owner = this.#owners.get(id);
      return owner && (!identity || !owner.identity || owner.identity === identity);
    });
    let id = possible.find((id) => identity && this.#owners.get(id)!.identity === identity) ??
      possible.find((id) => this.#owners.get(id)!.sender === sender);
    if (!id) {
      if (this.#waiting.size > 1000) this.#waiting.clear();
      const since = this.#waiting.getOrInsert(`${part} ${sender}`, now);
      const silent = possible.find((id) => (this.#heard.get(id) ?? -Infinity) < since);
      if (silent && now - since < MOVED_AFTER) return undefined;
      id = silent ?? ids.find((id) => !this.#owners.has(id));
      if (!id) return undefined;
      this.#waiting.delete(`${part} ${sender}`);
    }
    const before = this.#owners.get(id);
    const owner = { sender, identity: identity ?? before?.identity };
    if (before?.sender !== sender || before.identity !== owner.identity) {
      this.#owners.set(id, owner);
      this.identities.set("marine", id, owner);
    }
    this.#heard.set(id, now);
    return id;
  }
}
