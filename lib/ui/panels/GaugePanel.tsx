import type { VNode } from "preact";
import type { Panel } from "../../model/panels.ts";
import { DoubtBadge } from "../DoubtBadge.tsx";
import { Figure, isOld, textOf } from "../Figure.tsx";
import { tinted } from "../Icon.tsx";
import { completed } from "../labels.ts";
import { useView } from "../view.ts";

const ARC = "M16 82a54 54 0 1 1 88 0";

export function GaugePanel(
  { panel: { title, metrics, min = 0, max = Math.max(100, min + 100) } }: { panel: Panel },
): VNode {
  const view = useView();
  const gauges = completed(view.state, metrics);
  return (
    <section class="panel card">
      <header>
        <h2>{title ?? gauges[0].label}</h2>
      </header>
      <div class="gauges">
        {gauges.map(({ metric, label, colour }, i) => {
          const value = view.state.metrics[metric]?.value;
          const percent = typeof value === "number" ? Math.min(100, Math.max(0, 100 * (value - min) / (max - min))) : 0;
          return (
            <div key={i} class={`gauge ${isOld(view, metric) ? "old" : ""}`}>
              <svg {...tinted(colour, "")} viewBox="0 -10 120 112" aria-hidden="true">
                <path d={ARC} />
                {percent > 0 && (
                  <path class="filled" d={ARC} pathLength={100} stroke-dasharray={`${percent.toFixed(1)} 200`} />
                )}
                {[min, max].map((end, n) => (
                  <text key={n} x={18 + 84 * n} y="100">{textOf(view, metric, end)[0]}</text>
                ))}
              </svg>
              <p>
                <Figure id={metric} />
              </p>
              {(title || gauges.length > 1) && <p class="caption">{label}</p>}
              <DoubtBadge metric={metric} />
            </div>
          );
        })}
      </div>
    </section>
  );
}
