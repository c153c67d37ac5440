import { setImmediate } from "node:timers";
import { SECOND } from "../../lib/util/duration.ts";

interface Appointment {
  at: number;
  order: number;
  callback?: () => void;
}

/** Runs every promise that is ready, at a thirtieth of the cost of a turn of the event loop. */
const { runMicrotasks } = Reflect.get(Deno, Reflect.get(Deno, "internal")).core as { runMicrotasks(): void };
const TURNS_WHEN_BUSY = 4;

const isBefore = (a: Appointment, b: Appointment) => a.at < b.at || (a.at === b.at && a.order < b.order);

/** The world's time, in milliseconds. It leaps from one appointment to the next. */
export class Timeline {
  now = 0;
  #heap: Appointment[] = [];
  #made = 0;
  #busyUntil = 0;
  #isOver = false;

  /** Returns a function that cancels. */
  after(ms: number, callback: () => void): () => void {
    const appointment: Appointment = { at: this.now + Math.max(0, ms), order: this.#made++, callback };
    const heap = this.#heap;
    let place = heap.length;
    for (; place && isBefore(appointment, heap[place - 1 >> 1]); place = place - 1 >> 1) {
      heap[place] = heap[place - 1 >> 1];
    }
    heap[place] = appointment;
    return () => appointment.callback = undefined;
  }

  sleep(ms: number): Promise<void> {
    return new Promise((resolve) => this.after(ms, resolve));
  }

  /** Calls back again and again, with a pause that may differ each time. */
  repeat(pause: () => number, callback: () => void): void {
    const beat = () => (this.after(pause(), beat), callback());
    this.after(pause(), beat);
  }

  /** An `import()` needs the real event loop. That turns once in a simulated second, and for `ms` at every step. */
  expectImports(ms: number): void {
    this.#busyUntil = Math.max(this.#busyUntil, this.now + ms);
  }

  end(): void {
    this.#isOver = true;
  }

  run(): Promise<void> {
    return new Promise((resolve, reject) => {
      let owed = 0;
      const turn = () => {
        try {
          if (owed) owed--;
          else owed = this.#advance();
          if (this.#isOver) resolve();
          else setImmediate(turn);
        } catch (error) {
          reject(error);
        }
      };
      setImmediate(turn);
    });
  }

  /** Returns how many more turns the event loop is to have before the next appointment. */
  #advance(): number {
    for (const until = this.now + SECOND; !this.#isOver && this.now < until;) {
      const { at, callback } = this.#takeFirst();
      if (!callback) continue;
      this.now = at;
      callback();
      runMicrotasks();
      if (at < this.#busyUntil) return TURNS_WHEN_BUSY;
    }
    return 0;
  }

  #takeFirst(): Appointment {
    const heap = this.#heap;
    const [first, last] = [heap[0], heap.pop()!];
    if (!heap.length) return first;
    let place = 0;
    for (let child = 1; child < heap.length; place = child, child = 2 * child + 1) {
      if (child + 1 < heap.length && isBefore(heap[child + 1], heap[child])) child++;
      if (!isBefore(heap[child], last)) break;
      heap[place] = heap[child];
    }
    heap[place] = last;
    return first;
  }
}
