import { InputError } from "../util/errors.ts";

const QUARTER_MS = 900_000;

/** Turns a file's wall-clock times into instants, row by row. The order of the rows settles the hour that repeats. */
export class LocalTimes {
  #quarter = NaN;
  /** Milliseconds to add: the earlier reading of the quarter hour, and the later. */
  #corrections = [0, 0];
  #previous?: number;
  #step = Infinity;
  #falling = false;

  constructor(private timezone: string) {}

  /** `wall` is what the clock showed, counted as if it were in UTC. */
  toInstant(wall: number): number {
    const quarter = wall - wall % QUARTER_MS;
    if (quarter !== this.#quarter) [this.#corrections, this.#quarter] = [this.#correctionsAt(quarter), quarter];
    const [earlier, later] = this.#corrections.map((correction) => wall + correction);
    const previous = this.#previous;
    let instant = earlier;
    if (previous !== undefined) {
      if (earlier === later) this.#falling = earlier === previous ? this.#falling : earlier < previous;
      else {instant = (this.#falling ? later < previous : earlier <= previous && !this.#isRepeat(earlier))
          ? later
          : earlier;}
    }
    this.#step = previous === undefined || instant === previous ? this.#step : Math.abs(instant - previous);
    return this.#previous = instant;
  }

  /** The first instant of a date. In some zones the clocks go forward at midnight. */
  startOfDay(wall: number): number {
    const date = Temporal.Instant.fromEpochMilliseconds(wall).toZonedDateTimeISO("UTC").toPlainDate();
    return date.toZonedDateTime(this.timezone).epochMilliseconds;
  }

  /** The same time twice is the next hour in hourly data, and a repeated row in anything quicker. */
  #isRepeat(instant: number): boolean {
    return instant === this.#previous && this.#step < 2 * QUARTER_MS;
  }

  #correctionsAt(wall: number): number[] {
    const local = Temporal.Instant.fromEpochMilliseconds(wall).toZonedDateTimeISO("UTC").toPlainDateTime();
    return (["earlier", "later"] as const).map((disambiguation) => {
      const zoned = local.toZonedDateTime(this.timezone, { disambiguation });
      if (zoned.toPlainDateTime().equals(local)) return zoned.epochMilliseconds - wall;
      throw new InputError(
        `That time does not exist in ${this.timezone}, where clocks went forward then. Give the file's zone with --timezone.`,
      );
    });
  }
}
