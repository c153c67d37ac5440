import type { CodedNotice } from "../model/health.ts";
import type { ListedPart, Part } from "./part.ts";

interface Entry {
  part: Part;
  piece: unknown;
  isStarted: boolean;
}

/** Takes a list of parts through their lifecycle: in the list's order, and in the reverse of it to stop. */
export class RunningParts<Config, Host> {
  phase: "starting" | "running" | "stopping" = "starting";
  #entries = new Map<object, Entry>();
  #stopped?: Promise<boolean>;

  /** `config` is the one in force from then on. */
  constructor(readonly list: readonly ListedPart<Config, Host>[], public config: Config, private host: Host) {}

  /** Opens those that the config wants and that are not yet open. If one fails to, the others of them are stopped. */
  async open(config: Config = this.config): Promise<void> {
    const opened: ListedPart<Config, Host>[] = [];
    try {
      for (const descriptor of this.list.filter((listed) => !this.#entries.has(listed))) {
        const piece = this.#pieceOf(descriptor, config);
        if (piece === undefined) continue;
        await this.#open(descriptor, piece);
        opened.push(descriptor);
      }
    } catch (error) {
      for (const descriptor of opened.reverse()) await this.#remove(descriptor).catch(() => {});
      throw error;
    }
  }

  /** Starts them all, or puts a new config in force. Calls must not overlap. */
  async configure(config: Config = this.config): Promise<void> {
    await this.open(config);
    this.config = config;
    const pieces = new Map(this.list.map((descriptor) => [descriptor, this.#pieceOf(descriptor, config)]));
    for (const [descriptor, piece] of pieces) {
      if (piece !== undefined) await this.#entries.get(descriptor)?.part.prepare?.(piece as never);
    }
    const errors: unknown[] = [];
    for (const [descriptor, piece] of pieces) {
      // A part that has prepared, as by pausing, must get its turn whatever became of another's.
      await this.#bringInto(descriptor, piece).catch((error) => errors.push(error));
      if (errors.length && this.phase === "starting") break;
    }
    if (errors.length) throw errors[0];
    if (this.phase === "starting") this.phase = "running";
  }

  /** Stops every one, also if some fail to. Resolves to whether all that they took is on disk. */
  stop(): Promise<boolean> {
    return this.#stopped ??= this.#stop();
  }

  /** The part that a descriptor has opened, if it is wanted. */
  find<Opened>(descriptor: { open(piece: never, host: never): Opened }): Awaited<Opened> | undefined {
    return this.#entries.get(descriptor)?.part as Awaited<Opened> | undefined;
  }

  /** Those that are open, in the list's order. A stopping process still has them all, so that alarms are judged to the end. */
  all(isChosen: (descriptor: ListedPart<Config, Host>) => boolean = () => true): Part[] {
    return this.list.filter(isChosen).flatMap((descriptor) => this.#entries.get(descriptor)?.part ?? []);
  }

  notices(isChosen?: (descriptor: ListedPart<Config, Host>) => boolean): CodedNotice[] {
    return this.all(isChosen).flatMap((part) => part.notices?.() ?? []);
  }

  #pieceOf(descriptor: ListedPart<Config, Host>, config: Config): unknown {
    return descriptor.pieceOf ? descriptor.pieceOf(config, this.host, this.#entries.has(descriptor)) : config;
  }

  async #open(descriptor: ListedPart<Config, Host>, piece: unknown): Promise<Entry> {
    const entry = { part: await descriptor.open(piece as never, this.host), piece, isStarted: false };
    this.#entries.set(descriptor, entry);
    return entry;
  }

  async #remove(descriptor: ListedPart<Config, Host>): Promise<void> {
    const entry = this.#entries.get(descriptor);
    this.#entries.delete(descriptor);
    await entry?.part.stop?.("config");
  }

  async #bringInto(descriptor: ListedPart<Config, Host>, piece: unknown): Promise<void> {
    let entry = this.#entries.get(descriptor);
    if (piece === undefined) return await this.#remove(descriptor);
    if (entry && descriptor.pieceOf && !entry.part.configure && JSON.stringify(piece) !== JSON.stringify(entry.piece)) {
      entry = void await this.#remove(descriptor);
    }
    entry ??= await this.#open(descriptor, piece);
    const { part, isStarted } = entry;
    Object.assign(entry, { piece, isStarted: true });
    await (isStarted ? part.configure?.(piece as never) : part.start?.(piece as never));
  }

  async #stop(): Promise<boolean> {
    this.phase = "stopping";
    let isSaved = true;
    const stack = new AsyncDisposableStack();
    for (const descriptor of this.list) {
      stack.defer(async () => {
        // Looked up only now, since a later part may have waited for a reload to end.
        if (await this.#entries.get(descriptor)?.part.stop?.("shutdown") === false) isSaved = false;
      });
    }
    await stack.disposeAsync();
    return isSaved;
  }
}
