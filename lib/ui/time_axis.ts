import { DAY, HOUR, MINUTE } from "../util/duration.ts";

const STEPS = [MINUTE, 2 * MINUTE, 5 * MINUTE, HOUR, 2 * HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR, DAY, 2 * DAY, 7 * DAY];

/** Ticks and labels for a time axis, by the site's clock and not the viewer's. */
export class TimeAxis {
  #clock: Intl.DateTimeFormat;
  #day: Intl.DateTimeFormat;
  #full: Intl.DateTimeFormat;

  constructor(timeZone: string) {
    const clock = { timeZone, hour: "2-digit", minute: "2-digit", hourCycle: "h23" } as const;
    this.#clock = new Intl.DateTimeFormat("en-GB", clock);
    this.#day = new Intl.DateTimeFormat("en-GB", { timeZone, weekday: "short", day: "numeric" });
    this.#full = new Intl.DateTimeFormat("en-GB", {
      ...clock,
      weekday: "short",
      day: "numeric",
      month: "short",
      second: "2-digit",
    });
  }

  /** At most `count` round times in a range. */
  ticks(from: number, to: number, count: number): number[] {
    const step = STEPS.find((ms) => (to - from) / ms <= count) ?? STEPS[STEPS.length - 1];
    // Every zone's hours begin on a quarter hour, so walking those finds them across summer time too.
    const stride = Math.min(step, 15 * MINUTE);
    const ticks: number[] = [];
    for (let time = Math.ceil(from / stride) * stride; time <= to; time += stride) {
      const [hours, minutes] = this.#clock.format(time).split(":").map(Number);
      const round = (hours * HOUR + minutes * MINUTE) % Math.min(step, DAY) === 0;
      if (round && time - (ticks.at(-1) ?? -Infinity) > step - 2 * HOUR) ticks.push(time);
    }
    return ticks;
  }

  label(time: number, span: number): string {
    const clock = this.#clock.format(time);
    return clock === "00:00" && span > HOUR ? this.#day.format(time) : clock;
  }

  moment(time: number): string {
    return this.#full.format(time);
  }
}
