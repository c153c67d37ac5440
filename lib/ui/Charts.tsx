import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { DAY, MINUTE } from "../util/duration.ts";
import { ChartPanel } from "./ChartPanel.tsx";
import { chartsOf } from "./layout.ts";
import { LIVE_SPAN, type LiveSite } from "./live_site.ts";
import { type Dot, toDots } from "./traces.ts";
import { usePolled } from "./use_polled.ts";

const SPANS = [["10 min", LIVE_SPAN], ["24 h", DAY], ["7 days", 7 * DAY]] as const;

interface History {
  step: number;
  series: Record<string, { time: number[]; mean: (number | null)[] }>;
}

/** Power, voltage and current: live from the event stream, or as means from history. */
export function Charts({ site, timezone }: { site: LiveSite; timezone: string }): VNode | null {
  const [span, setSpan] = useState<number>(LIVE_SPAN);
  const state = site.state.value;
  const charts = chartsOf(state);
  const metrics = charts.flatMap(({ lines }) => lines.map(({ metric }) => metric)).join();
  const params = span > LIVE_SPAN ? { site: state.site, metrics, from: `-${span}ms`, points: "340" } : undefined;
  const history = usePolled<History>("history", params, 5 * MINUTE, site.link.value === "lost");
  if (!charts.length) return null;

  const dotsOf = (metric: string): Dot[] => {
    if (!params) return toDots(site.traces.get(metric) ?? { time: [], value: [] });
    const series = history?.series[metric];
    return series?.time.map((x, i) => ({ x, y: series.mean[i] })) ?? [];
  };
  const to = site.now.value;
  return (
    <>
      <div class="toolbar">
        <h2>{!params ? "Every second" : history ? `Means of ${Math.round(history.step / MINUTE)} min` : "Loading…"}</h2>
        <div class="switch" role="group" aria-label="Time span">
          {SPANS.map(([label, ms]) => (
            <button
              key={ms}
              type="button"
              aria-pressed={ms === span}
              onClick={() => setSpan(ms)}
            >
              {label}
            </button>
          ))}
        </div>
      </div>
      <div class="charts">
        {charts.map((spec) => <ChartPanel key={spec.unit} {...{ spec, timezone, to, dotsOf }} from={to - span} />)}
      </div>
    </>
  );
}
