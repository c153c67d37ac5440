import type { VNode } from "preact";
import type { Value } from "../model/reading.ts";
import { formatDuration } from "../util/duration.ts";
import { formatValue } from "./format.ts";
import { useView, type View } from "./view.ts";

export function ageOf(time: number, now: number): string {
  return `${formatDuration(Math.max(1000, now - time)).replace(" ", "\u00a0")} ago`;
}

/** A value in the viewer's units, as text and the unit to print after it. */
export function textOf({ shown }: View, id: string, value: Value, stored?: string): [text: string, unit: string] {
  const { unit, convert } = shown(id, stored);
  // A position needs all of its digits.
  if (typeof value === "number" && /(latitude|longitude)$/.test(id)) return [value.toFixed(5), unit];
  // Cells differ by millivolts.
  if (typeof value === "number" && unit === "V" && /cell_(\d+_)?voltage$/.test(id)) return [value.toFixed(3), unit];
  return formatValue(typeof value === "number" ? convert(value) : value, unit);
}

export function isOld({ state, connected }: View, id: string): boolean {
  return !connected || (state.metrics[id]?.stale ?? false);
}

/**
 * A metric's newest value. A stale one looks so, and says its age unless its surroundings do (`ageless`). `suffix`
 * stands in for a unit that the metric lacks, and is never converted.
 */
export function Figure({ id, ageless, suffix }: { id: string; ageless?: boolean; suffix?: string }): VNode {
  const view = useView();
  const metric = view.state.metrics[id];
  const [text, unit] = textOf(view, id, metric?.value ?? null);
  return (
    <span class={`figure ${isOld(view, id) ? "old" : ""}`} data-metric={id}>
      {text}
      {(unit || suffix) && <span class="unit">{` ${unit || suffix}`}</span>}
      {!ageless && metric?.stale && <span class="age">{` ${ageOf(metric.time, view.now)}`}</span>}
    </span>
  );
}

/** A value that is no metric, such as a day's energy. */
export function Amount({ value, unit, old }: { value: Value; unit: string; old?: boolean }): VNode {
  const view = useView();
  const [text, shownUnit] = textOf(view, "", value, unit);
  return (
    <span class={`figure ${old || !view.connected ? "old" : ""}`}>
      {text}
      {shownUnit && <span class="unit">{` ${shownUnit}`}</span>}
    </span>
  );
}
