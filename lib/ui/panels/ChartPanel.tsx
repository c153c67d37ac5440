import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Panel } from "../../model/panels.ts";
import { SITE, splitMetric } from "../../model/reading.ts";
import { DAY, formatDuration, MINUTE } from "../../util/duration.ts";
import { marksOf } from "../auto_layout.ts";
import { formatValue } from "../format.ts";
import { completed, deviceName } from "../labels.ts";
import { LIVE_SPAN } from "../live_site.ts";
import { converted, Legend, Plot } from "../Plot.tsx";
import { Switch } from "../Switch.tsx";
import { changesOf, type Summary, summaryDots, toDots } from "../traces.ts";
import { usePolled } from "../use_polled.ts";
import { useView } from "../view.ts";

const NO_POINTS = { time: [], value: [] };

/** Up to ten minutes it is live, from the event stream. Further back it shows means from history. */
export function ChartPanel({ panel, switchable }: { panel: Panel; switchable?: boolean }): VNode {
  const view = useView();
  const { site, state, now, connected } = view;
  const [span, setSpan] = useState(panel.span ?? LIVE_SPAN);
  const isLive = span <= LIVE_SPAN;
  const lines = completed(state, panel.metrics);
  const metrics = lines.map(({ metric }) => metric).join();
  const renewal = Math.min(5 * MINUTE, Math.max(10_000, span / 300));
  const params = isLive
    ? undefined
    : { site: state.site, metrics, from: `-${span}ms`, points: "340", statistic: "mean" };
  const history = usePolled<{ step: number; series: Record<string, Summary> }>(
    "history",
    params,
    renewal,
    `${connected} ${!state.link?.backlog}`,
  );

  const units = [...new Set(lines.map(({ metric }) => view.shown(metric).unit).filter(Boolean))];
  const unit = units.length === 1 ? units[0] : "";
  const title = panel.title ?? lines[0].label;
  const dotsOf = (metric: string) => {
    const summary = history?.series[metric];
    if (isLive) return toDots(site.traces.get(metric) ?? NO_POINTS);
    return summary ? summaryDots(summary, history.step, now) : [];
  };
  const drawing = () => {
    const marks = (isLive ? marksOf(panel, state) : []).flatMap((id) =>
      changesOf(site.traces.get(id) ?? NO_POINTS).map(({ x, label }) => {
        const [device] = splitMetric(id);
        return { x, label: `${device === SITE ? "" : `${deviceName(state, device)}: `}${formatValue(label, "")[0]}` };
      })
    );
    const bound = (value?: number) => value === undefined ? undefined : view.shown(lines[0].metric).convert(value);
    return {
      from: now - span,
      to: now,
      unit,
      min: bound(panel.min),
      max: bound(panel.max),
      lines: lines.map((line) => ({ ...line, dots: converted(dotsOf(line.metric), view.shown(line.metric)) })),
      marks: marks.sort((a, b) => a.x - b.x),
    };
  };
  const caption = isLive ? formatDuration(span) : history ? `Means of ${formatDuration(history.step)}` : "Loading…";
  return (
    <section class="panel chart" data-chart={isLive ? title : `${title}, ${formatDuration(span)}`}>
      <header class={switchable ? "toolbar" : ""}>
        <h2>
          {title} <span class="unit">{unit}</span>
        </h2>
        <span class="caption">{isLive || switchable ? caption : formatDuration(span)}</span>
        {switchable && (
          <Switch label="Time span" choices={[["24 h", DAY], ["7 days", 7 * DAY]]} value={span} onChange={setSpan} />
        )}
      </header>
      <Plot
        name={`${title}${unit && ` in ${unit}`}`}
        drawing={drawing}
        version={[Math.floor(now / (isLive ? 1000 : renewal)), metrics, span, history, site.fills]}
      />
      <Legend
        lines={lines.map((line) =>
          units.length > 1 ? { ...line, label: `${line.label} (${view.shown(line.metric).unit})` } : line
        )}
      />
    </section>
  );
}
