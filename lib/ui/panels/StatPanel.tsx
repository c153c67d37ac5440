import type { VNode } from "preact";
import { kwhOfFlow, sumOfKnown } from "../../model/flows.ts";
import type { Panel, PanelMetric } from "../../model/panels.ts";
import { DoubtBadge } from "../DoubtBadge.tsx";
import { Amount, Figure } from "../Figure.tsx";
import { Swatch } from "../Icon.tsx";
import { completed } from "../labels.ts";
import { useView } from "../view.ts";

/** The first metric large, and the rest beneath it. */
export function StatPanel({ panel: { title, metrics } }: { panel: Panel }): VNode {
  const { state, today } = useView();
  const [first, ...rest] = completed(state, metrics.map((entry) => entry.today ? { label: "Today", ...entry } : entry));
  const figure = ({ metric, today: flows }: PanelMetric) =>
    flows
      ? <Amount value={sumOfKnown(flows.map((flow) => kwhOfFlow(today?.energy, flow))) ?? null} unit="kWh" />
      : <Figure id={metric} />;
  const doubt = (i: number) => <DoubtBadge metric={metrics[i].today?.[0] ?? metrics[i].metric} />;
  const swatch = (i: number) => metrics[i].colour !== undefined && <Swatch colour={metrics[i].colour} />;
  return (
    <section class="panel card stat">
      <header>
        {swatch(0)}
        <h2>{title ?? first.label}</h2>
        {doubt(0)}
      </header>
      <p class="headline">
        {figure(metrics[0])}
        {title && metrics[0].label && <span class="caption">{first.label}</span>}
      </p>
      <dl>
        {rest.map(({ label }, i) => (
          <div key={i}>
            <dt>{swatch(i + 1)}{label} {doubt(i + 1)}</dt>
            <dd>{figure(metrics[i + 1])}</dd>
          </div>
        ))}
      </dl>
    </section>
  );
}
