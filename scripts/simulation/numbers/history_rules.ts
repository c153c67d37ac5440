import { HOUR, MINUTE } from "../../../lib/util/duration.ts";
import type { Stage } from "../stage.ts";
import type { Host } from "./host.ts";

type Series = Record<string, { unit: string; time: number[]; value: (number | string | null)[] }>;

/** A metric's values by their times, with energy always in Wh. */
function pointsOf({ unit, time, value }: Series[string]): string[] {
  const plain = (value: unknown) => typeof value === "number" && unit === "kWh" ? Math.round(value * 1000) : value;
  return time.map((at, n) => `${plain(value[n])} at ${new Date(at).toISOString()}`);
}

function firstDifference(ours: Series, theirs: Series): string | undefined {
  for (const metric in ours) {
    const [a, b] = [pointsOf(ours[metric]), theirs[metric] ? pointsOf(theirs[metric]) : []];
    const at = [...a, "the end"].findIndex((_, n) => a[n] !== b[n]);
    if (at >= 0) return `${metric} has ${a[at] ?? "no more"}, against ${b[at] ?? "no more"}`;
  }
}

/** What was stored never changes, and the display ends up with the same. */
export class HistoryRules {
  /** Stretches of the site's history, as they were soon after they were stored. */
  #seen: { query: string; series: Series }[] = [];

  constructor(private stage: Stage, private site: Host, private epoch: number) {}

  async remember(): Promise<void> {
    const to = this.epoch + this.stage.time.now - MINUTE;
    const query = await this.#queryOf(to - 5 * MINUTE, to);
    const series = query && await this.#read(this.site, query);
    if (series) this.#seen.push({ query, series });
  }

  async checkUnchanged(): Promise<void> {
    for (const { query, series } of this.#seen) {
      const difference = firstDifference(series, await this.#read(this.site, query) ?? {});
      if (difference) return this.stage.fail("past", `History has changed: ${difference} now.`);
      this.stage.count("stretches of history unchanged");
    }
  }

  /** Up to `to`, which the link has had time to deliver. */
  async checkMirrored(display: Host, to: number): Promise<void> {
    for (let from = this.epoch; from < to; from += HOUR) {
      const query = (await this.#queryOf(from, Math.min(to, from + HOUR)))!;
      const difference = firstDifference((await this.#read(this.site, query))!, await this.#read(display, query) ?? {});
      if (difference) return this.stage.fail("mirror", `At the site, ${difference} on the display.`);
      this.stage.count("hours equal on the display");
    }
  }

  async #queryOf(from: number, to: number): Promise<string | undefined> {
    const known = await this.site.get<{ metrics: Record<string, unknown> }>("metrics");
    const metrics = Object.keys(known?.metrics ?? {}).filter((id) => /\.(power|soc|energy|production)$/.test(id));
    return metrics.length ? `history?metrics=${metrics}&from=${Math.floor(from)}&to=${Math.floor(to)}` : undefined;
  }

  async #read(host: Host, query: string): Promise<Series | undefined> {
    return (await host.get<{ series: Series }>(query))?.series;
  }
}
