import { isObject } from "../util/json.ts";
import type { Log } from "../util/log.ts";
import { StateFile } from "../util/state_file.ts";

/** What a physical thing is known by, such as its serial number. */
export type Identity = Record<string, string | number | undefined>;

export type Kinds = Record<string, Record<string, Identity>>;

/** Remembers which physical thing each id stands for, so that history follows it to another port or number. */
export class Identities {
  #kinds: Kinds;
  #file?: StateFile<{ kinds: Kinds }>;
  #saveDue = false;

  /** Without a `disk`, it remembers until the process ends. */
  constructor(disk?: { path: string; log: Log }) {
    this.#file = disk && new StateFile(disk.path, 1, disk.log);
    this.#kinds =
      this.#file?.read(({ kinds }) =>
        Object.values(kinds).every((kind) => isObject(kind) && Object.values(kind).every(isObject))
      )?.kinds ?? {};
  }

  /** A copy of all that is known of one kind of thing, by id. */
  all<T = Identity>(kind: string): Map<string, T> {
    return new Map(Object.entries(this.#kinds[kind] ?? {}) as [string, T][]);
  }

  /** A copy of all that is known of one source and its devices. */
  of(source: string): Kinds {
    const parts = Object.entries(this.#kinds).map(([kind, known]): [string, Kinds[string]] => [
      kind,
      kind.endsWith(` ${source}`) ? known : Object.hasOwn(known, source) ? { [source]: known[source] } : {},
    ]);
    return structuredClone(Object.fromEntries(parts.filter(([, known]) => Object.keys(known).length)));
  }

  /** One that knows what `of` gave, and writes nothing. */
  static from(kinds: Kinds): Identities {
    const identities = new Identities();
    identities.#kinds = structuredClone(kinds);
    return identities;
  }

  /** Undefined forgets. Only a change reaches the disk. */
  set(kind: string, id: string, identity: Identity | undefined): void {
    const known = this.all(kind);
    if (JSON.stringify(known.get(id)) === JSON.stringify(identity)) return;
    if (identity) known.set(id, identity);
    else known.delete(id);
    this.#kinds[kind] = Object.fromEntries(known);
    // A GX brings dozens at once, and each write waits for the card.
    if (this.#saveDue) return;
    this.#saveDue = true;
    queueMicrotask(() => {
      this.#saveDue = false;
      this.#file?.write({ kinds: this.#kinds });
    });
  }
}
