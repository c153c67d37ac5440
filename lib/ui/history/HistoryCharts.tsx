import type { VNode } from "preact";
import { useRef } from "preact/hooks";
import type { Points } from "../../model/state.ts";
import { formatDuration, MINUTE } from "../../util/duration.ts";
import { completed } from "../labels.ts";
import { converted, Legend, Plot } from "../Plot.tsx";
import { formatMoment, formatTime } from "../site_time.ts";
import { type Summary, summaryDots, toDots } from "../traces.ts";
import { usePolled } from "../use_polled.ts";
import { useView } from "../view.ts";
import { type HistoryView, rangeParams, withRange } from "./address.ts";

interface Answer {
  step?: number;
  coarse?: boolean;
  pruned_before?: number;
  uncertain?: { from: number; to: number }[];
  series: Record<string, { unit: string } & (Summary | Points)>;
}

/** Up to this, every value is drawn. */
const RAW_SPAN = 30 * MINUTE;

/** A chart for each unit among the chosen metrics. */
export function HistoryCharts(
  { view, units, go }: { view: HistoryView; units: Record<string, string>; go(view: HistoryView): void },
): VNode {
  const { state, now, timezone, shown, connected } = useView();
  const { span, to = now } = view;
  const metrics = view.metrics.join();
  const params = metrics
    ? { site: state.site, metrics, ...rangeParams(view), ...(span > RAW_SPAN && { points: "600" }) }
    : undefined;
  const renewal = view.to === undefined ? Math.min(10 * MINUTE, Math.max(5000, span / 300)) : 60 * MINUTE;
  const asked = usePolled<Answer>("history", params, renewal, connected);
  // An imported value may hold from long before the range, which only a summary knows.
  const summary = usePolled<Answer>(
    "history",
    asked?.coarse ? { ...params, points: "600" } : undefined,
    renewal,
    connected,
  );
  const fresh = asked?.coarse ? summary : asked;
  // Until the new answer comes, the last one is drawn at the new scale.
  const held = useRef<Answer | undefined>(undefined);
  const answer = held.current = fresh ?? held.current;
  if (!metrics) return <p class="panel empty">Choose some metrics to draw.</p>;

  const lines = completed(state, view.metrics.map((metric) => ({ metric }))).map((line) => {
    const series = answer?.series[line.metric];
    const converter = shown(line.metric, series?.unit ?? units[line.metric] ?? "");
    const dots = () =>
      converted(!series ? [] : "mean" in series ? summaryDots(series, answer!.step!, to) : toDots(series), converter);
    return {
      ...line,
      unit: converter.unit,
      dots,
      isEmpty: !(series && ("mean" in series ? series.mean : series.value).some((value) => typeof value === "number")),
    };
  });
  const stamp = (time: number) => formatTime(time, timezone, span < 10 * MINUTE ? "D M Y, S" : "D M Y, T");
  const notes = [
    answer?.pruned_before && `Before ${stamp(answer.pruned_before)} only quarter-hour summaries are kept.`,
    ...answer?.uncertain?.slice(0, 3).map(({ from, to }) =>
      `The clock may have been wrong from ${formatMoment(from, now, timezone)} to ${formatMoment(to, now, timezone)}.`
    ) ?? [],
  ];
  return (
    <>
      <p class="caption summary" role="status">
        {stamp(to - span)} to {view.to === undefined ? "now" : stamp(to)}. {!fresh
          ? "Loading…"
          : fresh.step
          ? `Means of ${formatDuration(fresh.step)}, in a band from least to most.`
          : "Every value."} Drag across a chart to zoom.
      </p>
      {notes.map((note) => note && <p key={note} class="notice info">{note}</p>)}
      {[...Map.groupBy(lines, ({ unit }) => unit)].map(([unit, lines]) => (
        <section key={unit} class="panel chart" data-chart={unit} aria-busy={!fresh}>
          <header>
            <h2 class="unit">{unit || "No unit"}</h2>
            <Legend lines={lines} />
          </header>
          <Plot
            name={lines.map(({ label }) =>
              label
            ).join(", ")}
            drawing={() => ({
              from: to - span,
              to,
              unit,
              lines: lines.map((line) => ({ ...line, dots: line.dots() })),
            })}
            version={[answer, span, view.to, metrics]}
            onZoom={(from, end) =>
              go(withRange(view, from, Math.min(end, now - 1000), Infinity))}
          >
            {fresh && lines.every(({ isEmpty }) =>
              isEmpty
            ) && <p class="nothing">Nothing was stored in this range.</p>}
          </Plot>
        </section>
      ))}
    </>
  );
}
