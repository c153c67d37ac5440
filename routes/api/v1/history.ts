import { csvHeader, csvRows, rawCsvRows } from "../../../lib/csv/write_csv.ts";
import { type Buckets, bucketsByCount, bucketsByStep } from "../../../lib/history/buckets.ts";
import { summariesOf } from "../../../lib/history/paging.ts";
import { rawSeriesJson } from "../../../lib/history/raw_json.ts";
import { unitsOf } from "../../../lib/model/device.ts";
import type { Summary } from "../../../lib/store/store.ts";
import { DAY } from "../../../lib/util/duration.ts";
import { InputError } from "../../../lib/util/errors.ts";
import { closest } from "../../../lib/util/suggest.ts";
import { STATISTICS } from "../../../lib/web/api/operations.ts";
import { apiRoute, type Input } from "../../../lib/web/api/route.ts";
import { historyNotes } from "../../../lib/web/history_notes.ts";
import { rangeBetween, requireVisible } from "../../../lib/web/query.ts";
import { streamText } from "../../../lib/viewers/streamed_answers.ts";
import { type History, judgeHistory, visibleHistory } from "../../../lib/viewers/visible_history.ts";

/** Buckets times metrics. */
const MAX_CELLS = 500_000;

/** Times are Unix seconds. */
interface Query {
  store: History;
  metrics: string[];
  from: number;
  to: number;
  buckets?: Buckets;
  statistics: readonly (keyof Summary)[];
}

export const handler = apiRoute({
  async getHistory(input, { state: { app, viewer } }) {
    const { site, metrics, format, statistic } = input;
    if (viewer !== "owner") await judgeHistory(site);
    requireVisible(metrics, viewer, site);
    const store = visibleHistory(viewer, site);
    const range = rangeBetween(input, site, app.clock.now(), DAY);
    const notes = historyNotes(store.status(), range.from, range.to);
    const [from, to] = [Math.ceil(range.from / 1000), Math.ceil(range.to / 1000)];
    const buckets = bucketsOf(input, from, to, "pruned_before" in notes);
    if (buckets && (buckets.edges.length - 1) * metrics.length > MAX_CELLS) {
      throw new InputError(`That is more than ${MAX_CELLS} points over all the metrics. Ask for fewer of either.`);
    }
    const query = { store, metrics, from, to, buckets, statistics: statistic === "all" ? STATISTICS : [statistic] };
    if (format === "csv") {
      const headers = {
        "content-type": "text/csv; charset=utf-8",
        "content-disposition": `attachment; filename="${site.id}.csv"`,
      };
      return await streamText(asCsv(query), headers);
    }
    const units = unitsOf(await store.devices());
    const warnings = metrics.filter((id) => !units.has(id)).map((id) => unknownMetric(id, [...units.keys()]));
    const coarse = !buckets && (await site.store.imports()).flatMap(({ coarse }) => coarse)
      .some(([id, from, to]) => metrics.includes(id) && units.has(id) && from < range.to && to > range.from);
    const head = {
      step: buckets && buckets.step * 1000,
      ...(coarse && { coarse }),
      ...notes,
      ...(warnings.length && { warnings }),
    };
    return await streamText(asJson(query, head, units), { "content-type": "application/json" });
  },
});

function bucketsOf(
  { points, step, site }: Input<"getHistory">,
  from: number,
  to: number,
  thinned: boolean,
): Buckets | undefined {
  if (points && step) throw new InputError(`Give "points" or "step", not both.`);
  if (points) return bucketsByCount(from, to, points, thinned);
  return step ? bucketsByStep(from, to, step, site.timezone) : undefined;
}

/** Metrics come and go, so one that was never stored is an empty series, not a failed request. */
function unknownMetric(id: string, known: string[]): string {
  const near = closest(id, known);
  return `Nothing has been stored as ${id}.${near ? ` Did you mean ${near}?` : ""}`;
}

async function* asJson(
  { store, metrics, from, to, buckets, statistics }: Query,
  head: object,
  units: Map<string, string>,
): AsyncGenerator<string> {
  yield JSON.stringify({ ...head, series: {} }).slice(0, -2);
  const time = JSON.stringify(buckets?.edges.slice(0, -1).map((second) => second * 1000));
  const summaries = buckets && summariesOf(store, metrics, buckets.edges);
  for (const [i, id] of metrics.entries()) {
    yield `${i ? "," : ""}"${id}":{"unit":${JSON.stringify(units.get(id) ?? "")},`;
    if (summaries) {
      yield `"time":${time},${JSON.stringify((await summaries.next()).value, [...statistics]).slice(1, -1)}`;
    } else yield* rawSeriesJson(store, id, from, to);
    yield "}";
  }
  yield "}}";
}

async function* asCsv({ store, metrics, from, to, buckets, statistics }: Query): AsyncGenerator<string> {
  if (!buckets) {
    yield csvHeader(metrics);
    return yield* rawCsvRows(store, metrics, from, to);
  }
  const columns: (number | null)[][] = [];
  for await (const summary of summariesOf(store, metrics, buckets.edges)) {
    columns.push(...statistics.map((name) => summary[name]));
  }
  yield csvHeader(metrics.flatMap((id) => statistics.map((name) => `${id}_${name}`)));
  yield* csvRows(buckets.edges.slice(0, -1), columns);
}
