/** A Clock that moves only when told to. */
export class FakeClock {
  #wall;
  #monotonic = 0;
  #slept = 0;
  #timers = new Set();

  constructor(start = "2026-03-02T08:00:00Z") {
    this.#wall = Date.parse(start);
  }

  now = () => this.#wall;
  monotonic = () => this.#monotonic;
  uptime = () => this.#monotonic + this.#slept;

  after(ms, callback) {
    const timer = { due: this.#monotonic + ms, callback };
    this.#timers.add(timer);
    return () => this.#timers.delete(timer);
  }

  /** Lets time pass, running each timer that comes due and the promises that it settles. */
  async advance(ms) {
    const end = this.#monotonic + ms;
    while (true) {
      for (let i = 0; i < 100; i++) await undefined;
      const [next] = [...this.#timers].filter(({ due }) => due <= end).sort((a, b) => a.due - b.due);
      const until = next ? Math.max(next.due, this.#monotonic) : end;
      this.#wall += until - this.#monotonic;
      this.#monotonic = until;
      if (!next) return;
      this.#timers.delete(next);
      next.callback();
    }
  }

  /** Sets the wall clock, as NTP does. */
  set(time) {
    this.#wall = Date.parse(time);
  }

  suspend(ms) {
    this.#wall += ms;
    this.#slept += ms;
  }
}
