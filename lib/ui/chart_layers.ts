// What Skerry draws on a chart besides its lines.
import type { Chart, Plugin } from "chart.js";
import type { Dot } from "./traces.ts";

function clipped(
  { ctx, chartArea: { left, top, width, height } }: Pick<Chart, "ctx" | "chartArea">,
  draw: (ctx: CanvasRenderingContext2D) => void,
): void {
  ctx.save();
  ctx.beginPath();
  ctx.rect(left, top, width, height);
  ctx.clip();
  draw(ctx);
  ctx.restore();
}

/** The range from least to most behind each line of means, so that a spike shows however far out the view is. */
export const bands: Plugin<"line"> = {
  id: "bands",
  beforeDatasetsDraw: (chart) =>
    clipped(chart, (ctx) => {
      const { x, y } = chart.scales;
      ctx.globalAlpha = 0.22;
      for (const { data, borderColor } of chart.data.datasets) {
        const runs: Dot[][] = [[]];
        for (const dot of data as unknown as Dot[]) dot.low === undefined ? runs.push([]) : runs.at(-1)!.push(dot);
        ctx.fillStyle = String(borderColor);
        for (const run of runs.filter(({ length }) => length)) {
          const widen = run.length === 1 ? [-1, 1] : [0];
          const edge = (side: "low" | "high") =>
            run.flatMap((dot) => widen.map((by) => [x.getPixelForValue(dot.x) + by, y.getPixelForValue(dot[side]!)]));
          ctx.beginPath();
          for (const [px, py] of [...edge("high"), ...edge("low").reverse()]) ctx.lineTo(px, py);
          ctx.fill();
        }
      }
    }),
};

/** A dashed line and a word wherever a mode changes. */
export function marksLayer(
  current: () => { marks: { x: number; label: string }[]; colour: string; font: string; size: number },
): Plugin<"line"> {
  return {
    id: "marks",
    afterDatasetsDraw: (chart) =>
      clipped(chart, (ctx) => {
        const { marks, colour, font, size } = current();
        const { top, bottom, right } = chart.chartArea;
        Object.assign(ctx, { strokeStyle: colour, fillStyle: colour, font, textBaseline: "top", lineWidth: size / 12 });
        ctx.setLineDash([size / 3, size / 4]);
        let free = -Infinity;
        for (const { x, label } of marks) {
          const px = Math.round(chart.scales.x.getPixelForValue(x)) + 0.5;
          ctx.beginPath();
          ctx.moveTo(px, top);
          ctx.lineTo(px, bottom);
          ctx.stroke();
          const width = ctx.measureText(label).width + 8;
          const start = px + width > right ? px - width : px;
          if (start >= free) ctx.fillText(label, start + 4, top + 1), free = start + width;
        }
      }),
  };
}
