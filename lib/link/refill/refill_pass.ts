import type { DeviceInfo } from "../../model/device.ts";
import { MAX_METRICS_PER_SITE, type Reading, splitMetric } from "../../model/reading.ts";
import type { Series } from "../../store/series.ts";
import type { Store } from "../../store/store.ts";
import { shortHash } from "../../util/hash.ts";
import { inChunks } from "../pack.ts";
import { isSendable, MAX_LABEL_LENGTH } from "../protocol.ts";
import type { Stretch } from "../stretches.ts";
import { countBySlot, digestsOf, metricsOf, readHour, slotOf } from "./inventory.ts";
import { HOUR_SECONDS, MAX_SPANS, SPAN_WIDTHS } from "./messages.ts";
import type { RefillLine } from "./refill_line.ts";
import type { RefillState } from "./refill_state.ts";

/** In weight (see pack.ts). The live view waits behind a fill, so each is small. */
const FILL_WEIGHT = 20_000;
/** No weight takes more bytes than this, with its time. */
const MOST_BYTES_PER_WEIGHT = 20;

/** One comparison of the site's history with the display's, newest first, which sends what the display lacks. */
export class RefillPass {
  #devices: DeviceInfo[] = [];

  /** It covers the seconds before `until`, but for those in the `doubtful` stretches. */
  constructor(
    private store: Store,
    private line: RefillLine,
    private state: RefillState,
    private until: number,
    private doubtful: Stretch[],
  ) {}

  async run(): Promise<void> {
    let room = MAX_METRICS_PER_SITE;
    this.#devices = (await this.store.devices()).map(sendable).filter((device) =>
      (room -= Math.max(1, metricsOf(device).length)) >= 0
    );
    await this.#compare(0, this.until, 0);
  }

  /** Cuts a range into the spans of one level, and goes into each that differs. */
  async #compare(from: number, to: number, level: number): Promise<void> {
    const width = SPAN_WIDTHS[level];
    const recorded = await this.#recordedSpans(from, Math.min(to, this.until), width);
    while (recorded.length) {
      const starts = recorded.splice(0, MAX_SPANS);
      const spans = { devices: this.#devices.map(({ id }) => id), starts, width, until: this.until };
      const ours = await digestsOf(this.store, spans);
      const theirs = await this.line.tally(spans, this.state);
      for (const [i, start] of starts.entries()) {
        let difference = this.#differenceOf(ours[i], theirs[i]);
        if (difference && !this.state.isSettled(start, width, difference)) {
          await (width === HOUR_SECONDS ? this.#mendHour(start) : this.#compare(start, start + width, level + 1));
          const [mended] = await this.line.tally({ ...spans, starts: [start] }, this.state);
          difference = this.#differenceOf(ours[i], mended);
        }
        this.state.settle(start, width, difference);
        if (width === SPAN_WIDTHS.at(-2) && start + width <= this.until) this.#forgetHours(start, start + width);
      }
    }
  }

  /** The starts of the spans in which the site has seconds that the display would keep, newest first. */
  async #recordedSpans(from: number, to: number, width: number): Promise<number[]> {
    const starts: number[] = [];
    for (let start = from; start < to; start += width) {
      this.line.ended.throwIfAborted();
      if (start + width <= this.line.offer!.from) continue;
      if ((await this.store.hoursHeld(start, start + width)).size) starts.unshift(start);
    }
    return starts;
  }

  /** After new damage, a span may look as it did when it was settled, and yet lack seconds. */
  #differenceOf(ours: string, theirs: string): string | undefined {
    return ours === theirs ? undefined : shortHash(`${ours} ${theirs} ${this.line.offer!.damaged}`);
  }

  /** A day that is over and settled speaks for its hours. */
  #forgetHours(from: number, to: number): void {
    for (let hour = from; hour < to; hour += HOUR_SECONDS) this.state.settle(hour, HOUR_SECONDS, undefined);
  }

  async #mendHour(start: number): Promise<void> {
    const held = await this.store.hoursHeld(start, start + HOUR_SECONDS);
    const devices = this.#devices.filter(({ id }) => held.has(id));
    const ours = new Map<string, number[]>();
    for await (const some of readHour(this.store, devices.flatMap(metricsOf), start, this.until)) {
      for (const [metric, { seconds }] of some) {
        const trusted = seconds.filter((second) => this.#isTrusted(second));
        if (trusted.length) ours.set(metric, countBySlot(trusted));
      }
    }
    if (!ours.size) return;
    const theirs = await this.line.survey({ start, until: this.until, metrics: [...ours.keys()] }, devices, this.state);
    const lacking = new Map<string, boolean[]>();
    [...ours].forEach(([metric, counts], i) => {
      const slots = counts.map((count, slot) => count > (theirs[i][slot] ?? 0));
      if (slots.includes(true)) lacking.set(metric, slots);
    });
    const weight = Math.min(FILL_WEIGHT, this.state.budget() / MOST_BYTES_PER_WEIGHT);
    for await (const some of readHour(this.store, [...lacking.keys()], start, this.until)) {
      const readings = toReadings(
        some,
        (metric, second) => lacking.get(metric)![slotOf(second)] && this.#isTrusted(second),
      );
      for (const chunk of inChunks(readings, weight)) await this.line.fill(chunk, this.state);
    }
  }

  #isTrusted(second: number): boolean {
    return !this.doubtful.some(([from, to]) => second * 1000 + 999 >= from && second * 1000 <= to);
  }
}

/** History may hold more than the link takes. A name can be cut, but a unit cannot. */
function sendable({ name, quantities, ...device }: DeviceInfo): DeviceInfo {
  const fitting = Object.entries(quantities).filter(([, info]) => isSendable(info));
  return { ...device, name: name.slice(0, MAX_LABEL_LENGTH), quantities: Object.fromEntries(fitting) };
}

/** In order of time, so that a fill that the budget cuts short has completed its first slots. */
function toReadings(columns: [string, Series][], isWanted: (metric: string, second: number) => boolean): Reading[] {
  const readings = new Map<string, Reading>();
  for (const [metric, { seconds, values }] of columns) {
    const [device, quantity] = splitMetric(metric);
    seconds.forEach((second, i) => {
      if (!isWanted(metric, second)) return;
      readings.getOrInsert(`${device} ${second}`, { device, time: second * 1000, values: {} }).values[quantity] =
        values[i];
    });
  }
  return [...readings.values()].sort((a, b) => a.time - b.time);
}
