import type { Log } from "../util/log.ts";
import { StateFile } from "../util/state_file.ts";

interface Learnt {
  /** The main battery's monitor, and whether that is more than a first guess. */
  main?: { device: string; sure: boolean };
  /** What the readings have shown, such as that two of them differ. */
  facts: string[];
}

const MAX_FACTS = 5000;
/** The least time between two writes for facts alone, which can be learnt again. */
const WRITE_EVERY = 60_000;

/** What has been learnt about the site, kept across restarts. Only a change reaches the disk. */
export class SiteMemory {
  main?: Learnt["main"];
  #facts: Set<string>;
  #file?: StateFile<Learnt>;
  #factsChanged = false;
  #saved: { main?: Learnt["main"]; at: number };

  /** Without a `disk`, it remembers until the process ends. */
  constructor(disk?: { path: string; log: Log }) {
    this.#file = disk && new StateFile(disk.path, 1, disk.log);
    const learnt = this.#file?.read(({ main, facts }) =>
      facts.every((fact) => typeof fact === "string") && (!main || typeof main.device === "string")
    );
    [this.main, this.#facts] = [learnt?.main, new Set(learnt?.facts)];
    this.#saved = { main: this.main, at: -Infinity };
  }

  knows(fact: string): boolean {
    return this.#facts.has(fact);
  }

  /** Whether the fact holds now, or ever has. */
  ever(fact: string, holds: boolean): boolean {
    if (holds && !this.knows(fact)) {
      if (this.#facts.size >= MAX_FACTS) this.#facts.delete(this.#facts.values().next().value!);
      this.#facts.add(fact);
      this.#factsChanged = true;
    }
    return this.knows(fact);
  }

  forget(fact: string): void {
    if (this.#facts.delete(fact)) this.#factsChanged = true;
  }

  /** To be called once a second. */
  save(monotonic: number): void {
    const { main } = this;
    const isSameMain = main?.device === this.#saved.main?.device && main?.sure === this.#saved.main?.sure;
    if (isSameMain && !(this.#factsChanged && monotonic - this.#saved.at >= WRITE_EVERY)) return;
    this.#file?.write({ main, facts: [...this.#facts] });
    [this.#saved, this.#factsChanged] = [{ main, at: monotonic }, false];
  }
}
