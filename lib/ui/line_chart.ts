import { Chart, LinearScale, LineController, LineElement, PointElement, Tooltip } from "chart.js";
import { formatNumber } from "./format.ts";
import type { Line } from "./layout.ts";
import { TimeAxis } from "./time_axis.ts";
import type { Dot } from "./traces.ts";

Chart.register(LineController, LineElement, PointElement, LinearScale, Tooltip);

export interface Drawing {
  from: number;
  to: number;
  lines: (Line & { dots: Dot[] })[];
}

/** A Chart.js line chart over time, in the colours of the page's style sheet. */
export class LineChart {
  #chart: Chart<"line", Dot[]>;

  constructor(private canvas: HTMLCanvasElement, unit: string, timezone: string) {
    const axis = new TimeAxis(timezone);
    const color = () => this.#style("--muted");
    const font = { family: getComputedStyle(canvas).fontFamily, size: 12 };
    this.#chart = new Chart<"line", Dot[]>(canvas, {
      type: "line",
      data: { datasets: [] },
      options: {
        animation: false,
        parsing: false,
        maintainAspectRatio: false,
        interaction: { mode: "nearest", intersect: false },
        scales: {
          x: {
            type: "linear",
            grid: { color: () => this.#style("--grid"), tickLength: 6 },
            border: { display: false },
            afterBuildTicks: (scale) => {
              const count = Math.max(3, Math.min(10, scale.chart.width / 70));
              scale.ticks = axis.ticks(scale.min, scale.max, count).map((value) => ({ value }));
            },
            // Room for a label at the very end, so that the plot does not shift as ticks slide past.
            afterFit: (scale) => scale.paddingRight = 18,
            ticks: {
              color,
              font,
              maxRotation: 0,
              callback(value) {
                return axis.label(Number(value), this.max - this.min);
              },
            },
          },
          y: {
            grid: { color: ({ tick }) => this.#style(tick?.value === 0 ? "--zero" : "--grid"), drawTicks: false },
            border: { display: false },
            afterFit: (scale) => scale.width = Math.max(scale.width, 48),
            ticks: {
              color,
              font,
              padding: 8,
              maxTicksLimit: 7,
              callback: (value) => formatNumber(Number(value)),
            },
          },
        },
        plugins: {
          tooltip: {
            displayColors: false,
            callbacks: {
              title: ([item]) => axis.moment(item.parsed.x!),
              label: ({ dataset, parsed }) => `${dataset.label}: ${formatNumber(parsed.y!, unit)} ${unit}`,
            },
          },
        },
      },
    });
  }

  draw({ from, to, lines }: Drawing): void {
    const { data, options } = this.#chart;
    Object.assign(options.scales!.x!, { min: from, max: to });
    // Datasets are kept and refilled, or a tooltip would vanish with every update.
    data.datasets = lines.map(({ label, colour, dashed, dots }, i) =>
      Object.assign(data.datasets[i] ?? {}, {
        label,
        data: dots,
        borderColor: this.#style(`--colour-${colour}`),
        backgroundColor: this.#style(`--colour-${colour}`),
        borderWidth: 1.5,
        borderJoinStyle: "round" as const,
        borderDash: dashed ? [5, 3] : [],
        // A value with a gap on both sides has no line to show it.
        pointRadius: dots.map((_, n) => (dots[n - 1]?.y ?? dots[n + 1]?.y ?? null) === null ? 1.5 : 0),
      })
    );
    this.#chart.update();
  }

  destroy(): void {
    this.#chart.destroy();
  }

  #style(name: string): string {
    return getComputedStyle(this.canvas).getPropertyValue(name);
  }
}
