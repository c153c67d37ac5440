import { BarController, BarElement, CategoryScale, Chart, LinearScale, Tooltip } from "chart.js";
import type { Colour } from "../../model/panels.ts";
import { ChartStyle, onThemeChange } from "../chart_style.ts";
import { formatNumber } from "../format.ts";

Chart.register(BarController, BarElement, CategoryScale, LinearScale, Tooltip);

export interface Bars {
  labels: string[];
  unit: string;
  /** Those with the same `stack` stand on each other. */
  series: { label: string; colour: Colour; stack: string; values: (number | null)[] }[];
}

/** Returns a function that takes the chart away. */
export function drawBars(canvas: HTMLCanvasElement, { labels, unit, series }: Bars): () => void {
  const style = new ChartStyle(canvas);
  const chart = new Chart(canvas, {
    type: "bar",
    data: {
      labels,
      datasets: series.map(({ label, colour, stack, values }) => (
        {
          label,
          stack,
          data: values,
          backgroundColor: () => style.colour(colour),
          hoverBackgroundColor: () => style.colour(colour).replace(/^#\w{6}$/, "$&cc"),
          // Imported years and measured ones have other series, and each leaves its room to those that are there.
          skipNull: true,
          maxBarThickness: 36,
          barPercentage: 0.92,
          categoryPercentage: 0.75,
        }
      )),
    },
    options: {
      animation: false,
      maintainAspectRatio: false,
      interaction: { mode: "index", intersect: false },
      scales: {
        x: {
          stacked: true,
          grid: { display: false },
          border: { display: false },
          ticks: { color: style.muted, font: style.font, maxRotation: 0, autoSkipPadding: 12 },
        },
        y: { ...style.valueAxis(), stacked: true },
      },
      plugins: {
        tooltip: {
          filter: ({ raw }) => raw !== null,
          callbacks: { label: ({ dataset, raw }) => `${dataset.label}: ${formatNumber(Number(raw), unit)} ${unit}` },
        },
      },
    },
  });
  const stop = onThemeChange(() => chart.update());
  return () => {
    stop();
    chart.destroy();
  };
}
