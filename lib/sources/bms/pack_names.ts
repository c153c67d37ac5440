import type { Identities } from "../identities.ts";
import { MAX_PACKS } from "./config.ts";

/** Names the packs on one bus `<id>`, `<id>_2` and so on as they turn up. An address keeps its name for good. */
export class PackNames {
  #names = new Map<number, string>();

  constructor(private id: string, private identities?: Identities) {
    for (const [name, { address }] of identities?.all<{ address: number }>(`packs ${id}`) ?? []) {
      this.#names.set(address, name);
    }
  }

  get addresses(): number[] {
    return [...this.#names.keys()];
  }

  /** Without an address it is the only pack. Undefined past the limit. */
  of(address: number | undefined): string | undefined {
    if (address === undefined) return this.id;
    if (!this.#names.has(address) && this.#names.size < MAX_PACKS) {
      const name = this.#names.size ? `${this.id}_${this.#names.size + 1}` : this.id;
      this.#names.set(address, name);
      this.identities?.set(`packs ${this.id}`, name, { address });
    }
    return this.#names.get(address);
  }
}
