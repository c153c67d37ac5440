// A store does a bounded amount of work per call. These turn that into whole answers.
import type { Series } from "../store/series.ts";
import type { EnergyTotals, Store, Summary, Window } from "../store/store.ts";

const EDGES_PER_CALL = 1000;

/** A store, or a history file opened directly. */
export interface RawSource {
  read(metrics: string[], from: number, to: number): Window | Promise<Window>;
}

/** A range's raw values, a window at a time, with a series for each metric. */
export async function* windows(
  source: RawSource,
  metrics: string[],
  from: number,
  to: number,
): AsyncGenerator<Series[]> {
  for (let at: number | undefined = from; at !== undefined;) {
    const { series, next }: Window = await source.read(metrics, at, to);
    yield series;
    at = next;
  }
}

async function inSlices<T>(edges: number[], size: number, query: (edges: number[]) => Promise<T>): Promise<T[]> {
  const results: T[] = [];
  for (let i = 0; i + 1 < edges.length; i += size) results.push(await query(edges.slice(i, i + size + 1)));
  return results;
}

/** Each metric's summary in turn. The store works on the next while the caller uses one. */
export async function* summariesOf(
  store: Pick<Store, "summarize">,
  metrics: string[],
  edges: number[],
): AsyncGenerator<Summary, void> {
  const started: Promise<Summary>[] = [];
  for (const metric of metrics) {
    const summary = summarizeAll(store, metric, edges);
    summary.catch(() => {}); // It is awaited below, unless the caller has left by then.
    if (started.push(summary) > 1) yield await started.shift()!;
  }
  for (const summary of started) yield await summary;
}

async function summarizeAll(store: Pick<Store, "summarize">, metric: string, edges: number[]): Promise<Summary> {
  const parts = await inSlices(edges, EDGES_PER_CALL, (slice) => store.summarize(metric, slice));
  const join = (key: keyof Summary) => ([] as Summary["min"]).concat(...parts.map((part) => part[key]));
  return { min: join("min"), mean: join("mean"), max: join("max") };
}

export async function energyOfAll(store: Store, edges: number[]): Promise<EnergyTotals[]> {
  return (await inSlices(edges, EDGES_PER_CALL, (slice) => store.energy(slice))).flat();
}
