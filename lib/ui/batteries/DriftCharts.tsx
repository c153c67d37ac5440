// Drawn with percentages, so that they fit any width and their text is never stretched.
import type { VNode } from "preact";
import type { DriftSample } from "../../model/drift.ts";
import { timeTicks } from "../ticks.ts";
import { useView } from "../view.ts";
import { signed } from "./drift_words.ts";

/** From the palette, for the cells to watch. */
const WATCH_COLOURS = [6, 7, 4, 0];

/** What the charts of one battery share. */
export interface DriftScale {
  cells: number[];
  watched: number[];
  /** The mV from the mean to the top. */
  reach: number;
  from: number;
  to: number;
}

const percent = (share: number) => `${(100 * share).toFixed(2)}%`;

function tintOf({ watched }: DriftScale, cell: number): string {
  return watched.includes(cell) ? `watched colour-${WATCH_COLOURS[watched.indexOf(cell) % WATCH_COLOURS.length]}` : "";
}

function Axis({ labels }: { labels: string[] }): VNode {
  return (
    <>
      {labels.map((label, i) => {
        const y = percent(i / (labels.length - 1));
        return (
          <g key={label} class={label === "0" ? "axis zero" : "axis"}>
            <line x2="100%" y1={y} y2={y} />
            <text x="-6" y={y} dy="0.35em">{label}</text>
          </g>
        );
      })}
    </>
  );
}

export function DistanceBars({ distances, scale }: { distances: number[]; scale: DriftScale }): VNode {
  const { cells, reach, watched } = scale;
  const hasLabel = (cell: number, room: number) => {
    const every = Math.ceil(cells.length / room);
    return watched.includes(cell) || (cell % every === 0 && watched.every((other) => Math.abs(other - cell) >= every));
  };
  const words = cells.map((cell, i) => `Cell ${cell}: ${signed(distances[i])} mV`);
  return (
    <svg class="drift-chart" role="img" aria-label={words.join(", ")}>
      <Axis labels={[signed(reach), "0", signed(-reach)]} />
      {cells.map((cell, i) => {
        const [middle, width] = [(i + 0.5) / cells.length, Math.min(0.7 / cells.length, 0.09)];
        const height = Math.max(0.01, Math.abs(distances[i]) / reach / 2);
        const isUp = distances[i] > 0;
        return (
          <g key={cell} class={tintOf(scale, cell)}>
            <title>{words[i]}</title>
            <rect
              x={percent(middle - width / 2)}
              y={percent(isUp ? 0.5 - height : 0.5)}
              width={percent(width)}
              height={percent(height)}
            />
            {watched.includes(cell) && (
              <text class="distance" x={percent(middle)} y="50%" dy={isUp ? "1.5em" : "-0.8em"}>
                {signed(distances[i])}
              </text>
            )}
            {hasLabel(cell, 16) && (
              <text class={hasLabel(cell, 8) ? undefined : "minor"} x={percent(middle)} y="100%" dy="1.3em">
                {cell}
              </text>
            )}
          </g>
        );
      })}
    </svg>
  );
}

/** Each cell's distance over time, or the spread where the cells are not known. */
export function DriftTrend(
  { samples, scale, maxStep }: { samples: DriftSample[]; scale: DriftScale; maxStep: number },
): VNode {
  const { timezone } = useView();
  const { cells, watched, reach, from, to } = scale;
  const x = (time: number) => (time - from) / (to - from);
  const y = (millivolts: number) => cells.length ? 0.5 - millivolts / reach / 2 : 1 - millivolts / reach;
  const lines = cells.length
    ? cells.map((cell, i) => ({
      cell,
      tint: tintOf(scale, cell),
      values: samples.map(({ distances }) => distances[i]),
    }))
    : [{ cell: 0, tint: "watched colour-0", values: samples.map(({ spread }) => spread) }];
  // A gap stays a gap. Each stretch begins with a step of no length, so that a lone sample is a dot.
  const pathOf = (values: number[]) =>
    samples.map(({ time }, i) => {
      const point = `${x(time).toFixed(4)} ${y(values[i]).toFixed(4)}`;
      return i && time - samples[i - 1].time <= maxStep ? `L${point}` : `M${point}h0`;
    }).join("");
  const described = lines.filter(({ tint }) => tint).map(({ cell, values }) =>
    `${cell ? `Cell ${cell}` : "The spread"} went from ${values[0]} to ${values.at(-1)} mV`
  );
  return (
    <svg class="drift-chart trend" role="img" aria-label={described.join(". ") || "No cell stands out over time"}>
      <Axis labels={cells.length ? [signed(reach), "0", signed(-reach)] : [`${reach}`, `${reach / 2}`, "0"]} />
      {timeTicks(from, to, 7, timezone).map(({ value, label }, i) => (
        <text key={value} class={i % 2 ? "minor" : undefined} x={percent(x(value))} y="100%" dy="1.3em">{label}</text>
      ))}
      <svg viewBox="0 0 1 1" preserveAspectRatio="none">
        {lines.toSorted((a, b) => watched.indexOf(a.cell) - watched.indexOf(b.cell)).map(({ cell, tint, values }) => (
          <path key={cell} class={tint} d={pathOf(values)} />
        ))}
      </svg>
    </svg>
  );
}
