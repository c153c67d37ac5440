import { InputError, Refusal } from "../util/errors.ts";
import { takingTurns } from "../util/in_turn.ts";
import { startWorker } from "../util/worker.ts";
import type { Store, StoreOptions, StoreStatus } from "./store.ts";
import type { Answer, Call, Method } from "./thread_messages.ts";

const MAX_WAITING_QUERIES = 500;

export type Stores = Pick<StoreThread, "open" | "stop">;

/** Runs SQLite stores on one thread of their own, behind the Store interface. */
export class StoreThread {
  #worker = startWorker("store_worker", import.meta.url);
  #nextId = 0;
  #queryLanes = [takingTurns(), takingTurns()];
  #queries = 0;
  #waiting = new Map<number, PromiseWithResolvers<unknown>>();
  #statuses = new Map<string, StoreStatus>();

  constructor() {
    this.#worker.onmessage = ({ data }: MessageEvent<Answer>) => this.#receive(data);
  }

  async open(path: string, options: StoreOptions = {}): Promise<Store> {
    await this.#call(path, "open", [options]);
    const query = <M extends Method>(method: M) =>
      ((...args: unknown[]) => this.#query(path, method, args)) as Store[M];
    const remote = <M extends Method>(method: M) =>
      ((...args: unknown[]) => this.#call(path, method, args)) as Store[M];
    return {
      describe: remote("describe"),
      describeSite: remote("describeSite"),
      retain: remote("retain"),
      write: remote("write"),
      latest: remote("latest"),
      clockStepped: remote("clockStepped"),
      devices: remote("devices"),
      read: query("read"),
      summarize: query("summarize"),
      count: query("count"),
      hoursHeld: query("hoursHeld"),
      energy: query("energy"),
      imports: query("imports"),
      beginImport: remote("beginImport"),
      beginTakingBack: remote("beginTakingBack"),
      stepImport: remote("stepImport"),
      close: remote("close"),
      status: () => this.#statuses.get(path) ?? {},
    };
  }

  /** Ends the thread. Close its stores first. */
  stop(): void {
    this.#worker.terminate();
    for (const { reject } of this.#waiting.values()) reject(new Refusal("Skerry is stopping."));
    this.#waiting.clear();
  }

  /** Queries wait here and not in the thread's inbox, so however many there are, a write has at most two ahead of it. */
  #query(path: string, method: Method, args: unknown[]): Promise<unknown> {
    if (this.#queries >= MAX_WAITING_QUERIES) {
      return Promise.reject(new Refusal("Too many history queries are waiting. Try again shortly."));
    }
    this.#queries++;
    const [inLane] = this.#queryLanes.reverse();
    return inLane(() => this.#call(path, method, args)).finally(() => this.#queries--);
  }

  #call(path: string, method: Call["method"], args: unknown[]): Promise<unknown> {
    const id = this.#nextId++;
    const answer = Promise.withResolvers<unknown>();
    this.#waiting.set(id, answer);
    this.#worker.postMessage({ id, path, method, args });
    return answer.promise;
  }

  #receive({ id, path, result, error, status }: Answer): void {
    if (status) this.#statuses.set(path, status);
    const answer = this.#waiting.get(id!);
    this.#waiting.delete(id!);
    if (!error) return answer?.resolve(result);
    const Kind = error.name === "InputError" ? InputError : error.name === "Refusal" ? Refusal : Error;
    answer?.reject(new Kind(error.message));
  }
}
