import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import type { PanelMetric } from "../../model/panels.ts";
import { DAY, MINUTE } from "../../util/duration.ts";
import { formatValue } from "../format.ts";
import { Legend } from "../Plot.tsx";
import { formatTime } from "../site_time.ts";
import { Switch } from "../Switch.tsx";
import { usePolled } from "../use_polled.ts";
import { useView } from "../view.ts";
import { type HistoryView, rangeParams } from "./address.ts";
import { type Period, seriesOf } from "./energy_series.ts";

/** The bars cover the view's range, within these bounds. */
const SPANS = { day: [13 * DAY, 366 * DAY], month: [335 * DAY, 30 * 365 * DAY] };

export function EnergyBars(
  { view, flows, go }: { view: HistoryView; flows?: PanelMetric[]; go(view: HistoryView): void },
): VNode {
  const { state, timezone, shown, connected } = useView();
  const { by } = view;
  const span = Math.min(SPANS[by][1], Math.max(SPANS[by][0], view.span));
  const params = { site: state.site, by, ...rangeParams({ ...view, span, to: view.to && Math.max(span, view.to) }) };
  const { periods, imported } =
    usePolled<{ periods: Period[]; imported?: string[] }>("energy", params, 5 * MINUTE, connected) ?? {};
  const { unit, convert } = shown("", "kWh");
  const series = seriesOf(state, periods ?? [], flows, imported).map((one) => ({
    ...one,
    values: one.values.map((kwh) => kwh === null ? null : convert(kwh)),
  }));
  const labels = periods?.map(({ from }) => formatTime(from, timezone, by === "day" ? "D M" : "M Y")) ?? [];
  const tableOpen = useRef(false);
  const canvas = useRef<HTMLCanvasElement>(null);
  useEffect(() => {
    let [wanted, remove] = [true, () => {}];
    import("./bar_chart.ts").then(({ drawBars }) =>
      wanted && (remove = drawBars(canvas.current!, { labels, unit, series }))
    );
    return () => (wanted = false, remove());
  }, [periods]);

  return (
    <section class="panel chart energy">
      <header class="toolbar">
        <h2>
          Energy <span class="unit">{unit}</span>
        </h2>
        <Switch
          label="Period"
          choices={[["By day", "day"], ["By month", "month"]]}
          value={by}
          onChange={(by) => go({ ...view, by: by as HistoryView["by"] })}
        />
      </header>
      <div class="plot">
        <canvas
          ref={canvas}
          role="img"
          aria-label={`Energy by ${by}, ${labels.length} periods. The table below has the figures.`}
        />
        {periods && !series.length && <p class="nothing">No energy was counted in this range.</p>}
      </div>
      <Legend lines={series} />
      {series.length > 0 && (
        <details
          open={tableOpen.current}
          onToggle={({ currentTarget }) => tableOpen.current = currentTarget.open}
        >
          <summary>As a table</summary>
          <div class="scroll" tabIndex={0} role="group" aria-label="Energy figures">
            <table class="figures">
              <thead>
                <tr>
                  <td />
                  {series.map(({ label }, i) => <th key={i} scope="col">{label}</th>)}
                </tr>
              </thead>
              <tbody>
                {labels.map((label, row) => (
                  <tr key={row}>
                    <th scope="row">{label}</th>
                    {series.map(({ values }, i) => <td key={i}>{formatValue(values[row], unit)[0]}</td>)}
                  </tr>
                )).reverse()}
              </tbody>
            </table>
          </div>
        </details>
      )}
    </section>
  );
}
