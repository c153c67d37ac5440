import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { ChartSpec } from "./layout.ts";
import type { LineChart } from "./line_chart.ts";
import type { Dot } from "./traces.ts";

interface Props {
  spec: ChartSpec;
  timezone: string;
  from: number;
  to: number;
  dotsOf(metric: string): Dot[];
}

export function ChartPanel({ spec: { title, unit, lines }, timezone, from, to, dotsOf }: Props): VNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  const [chart, setChart] = useState<LineChart>();

  useEffect(() => {
    // Chart.js is most of the page's script, so the numbers go live first. The server never loads it.
    const loading = import("./line_chart.ts").then(({ LineChart }) => new LineChart(canvas.current!, unit, timezone));
    loading.then(setChart);
    return () => void loading.then((loaded) => loaded.destroy());
  }, []);

  useEffect(() => {
    if (!chart || document.hidden) return;
    const drawn = lines.map((line) => ({ ...line, dots: dotsOf(line.metric) }));
    chart.draw({ from, to, lines: drawn });
    const count = Math.max(...drawn.map(({ dots }) => dots.filter(({ y }) => y !== null).length));
    canvas.current!.setAttribute("aria-label", `${title} in ${unit} over time, ${count} points`);
  });

  return (
    <section class="panel chart" data-chart={title}>
      <header>
        <h3>
          {title} <span class="unit">{unit}</span>
        </h3>
        <ul class="legend">
          {lines.map(({ metric, label, colour, dashed }) => (
            <li key={metric} class={`colour-${colour} ${dashed ? "dashed" : ""}`}>{label}</li>
          ))}
        </ul>
      </header>
      <div class="plot">
        <canvas ref={canvas} role="img" aria-label={`${title} in ${unit} over time`} />
      </div>
    </section>
  );
}
