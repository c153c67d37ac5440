// Queries over a history file whose older seconds are in VictoriaMetrics. They run the file's own code on fetched hours.
import { MAX_SILENCE } from "../../model/pace.ts";
import { messageOf, Refusal } from "../../util/errors.ts";
import { QUARTER } from "../energy/booking.ts";
import { emptySeries, merge, slice } from "../series.ts";
import type { Batch } from "../sqlite/batch.ts";
import type { Metric, StoredDevice } from "../sqlite/catalog.ts";
import type { HistoryFile } from "../sqlite/history_file.ts";
import { BLOCKS, HOUR_SECONDS, hourOf, indexOf, keyOf, THINNED } from "../sqlite/keys.ts";
import { readWindow } from "../sqlite/read_window.ts";
import { Reader } from "../sqlite/reader.ts";
import { summarize } from "../sqlite/summarize.ts";
import type { Summary, Window } from "../store.ts";
import type { VictoriaClient } from "./client.ts";
import type { Held } from "./series_format.ts";

export type WithFile = <T>(work: (file: HistoryFile) => T) => Promise<T>;

/** Hours of one metric in a request. */
const METRIC_HOURS = 24;
/** Of a summary at a time, which bounds memory. */
const EDGE_HOURS = 48;
const CONTEXT_HOURS = MAX_SILENCE / HOUR_SECONDS;

type Fetched = { hours: number[]; held: Map<string, Held> }[];

class FetchedReader extends Reader {
  #fetched = new Set<number>();

  constructor(file: HistoryFile, metrics: Metric[], fetched: Fetched) {
    const head: Batch = new Map(file.journal.head);
    super(file.records, head);
    const local = file.reader();
    for (const { hours, held } of fetched) {
      for (const metric of metrics) {
        for (const hour of hours) {
          const there = slice(held.get(metric.id) ?? emptySeries(), hour * HOUR_SECONDS, (hour + 1) * HOUR_SECONDS);
          if (!there.seconds.length) continue;
          const key = keyOf(BLOCKS, metric.device.number, hour);
          head.set(key, new Map(head.get(key)).set(metric.number, merge(there, local.hour(metric, hour))));
          this.#fetched.add(key);
        }
      }
    }
  }

  override isThinned(device: StoredDevice, hour: number): boolean {
    return !this.#fetched.has(keyOf(BLOCKS, device.number, hour)) && super.isThinned(device, hour);
  }
}

/** No hour may move while a call is under way. */
export class ReadThrough {
  constructor(private withFile: WithFile, private client: VictoriaClient) {}

  async read(ids: string[], from: number, to: number, unconverted = false): Promise<Window> {
    const limit = Math.max(1, Math.floor(METRIC_HOURS / ids.length));
    const hours = await this.withFile(({ catalog, records }) => {
      const devices = new Set(ids.flatMap((id) => catalog.find(id)?.device.number ?? []));
      const of = (device: number) =>
        records.keys(keyOf(THINNED, device, hourOf(from)), keyOf(THINNED, device, hourOf(to - 1) + 1), limit + 1);
      return [...new Set([...devices].flatMap(of).map(indexOf))].sort((a, b) => a - b);
    });
    const end = hours.length > limit ? hours[limit] * HOUR_SECONDS : to;
    const fetched = await this.#fetch(ids, hours.slice(0, limit));
    return this.withFile((file) => {
      const metrics = ids.map((id) => file.catalog.find(id));
      const reader = new FetchedReader(file, metrics.filter((metric) => metric !== undefined), fetched);
      const { series, next } = readWindow(reader, metrics, from, end, unconverted);
      return { series, next: next ?? (end < to ? end : undefined) };
    });
  }

  /** The file has every quarter hour's summary, so seconds are needed only where an edge falls inside one. */
  async summarize(id: string, edges: number[]): Promise<Summary> {
    const inside = [...new Set(edges.filter((edge) => edge % QUARTER).map(hourOf))];
    if (inside.length > EDGE_HOURS) {
      const middle = edges.length >> 1;
      const [a, b] = [
        await this.summarize(id, edges.slice(0, middle + 1)),
        await this.summarize(id, edges.slice(middle)),
      ];
      return { min: a.min.concat(b.min), mean: a.mean.concat(b.mean), max: a.max.concat(b.max) };
    }
    // The hours beside them tell a gap from a slow source.
    const around = inside.flatMap((hour) =>
      Array.from({ length: 2 * CONTEXT_HOURS + 1 }, (_, i) => hour - CONTEXT_HOURS + i)
    );
    const hours = await this.withFile((file) => {
      const [device, reader] = [file.catalog.find(id)?.device, file.reader()];
      if (!device || !inside.some((hour) => reader.isThinned(device, hour))) return [];
      return [...new Set(around)].filter((hour) => hour >= 0 && reader.isThinned(device, hour));
    });
    const fetched = await this.#fetch([id], hours);
    return this.withFile((file) => {
      const metric = file.catalog.find(id);
      return summarize(new FetchedReader(file, metric ? [metric] : [], fetched), metric, edges);
    });
  }

  /** A request for each run of hours. They must rise. */
  async #fetch(ids: string[], hours: number[]): Promise<Fetched> {
    const fetched: Fetched = [];
    for (const run of Map.groupBy(hours, (hour, i) => hour - i).values()) {
      const held = await this.client.fetch(run[0] * HOUR_SECONDS, (run.at(-1)! + 1) * HOUR_SECONDS, ids).catch(
        (error) => {
          throw new Refusal(`Older seconds are in VictoriaMetrics, which cannot be read. ${messageOf(error)}`);
        },
      );
      fetched.push({ hours: run, held });
    }
    return fetched;
  }
}
