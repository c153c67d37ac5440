/** How many polls in a row must be quicker before the pace is. */
const REMEMBERED = 10;

/** The interval at which readings really come, where a poll may outlast the one that was asked for. */
export class PollPace {
  #durations: number[] = [];

  constructor(private interval: number) {}

  /** Takes how long a poll took, with its wait for the line. Gives a whole multiple of the interval. */
  after(duration: number): number {
    this.#durations = [...this.#durations, duration].slice(-REMEMBERED);
    return this.interval * Math.max(1, Math.round(Math.max(...this.#durations) / this.interval));
  }
}
