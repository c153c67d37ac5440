// Angles, positions and the anchor's state, as sailors write them.
import type { VNode } from "preact";
import { anchorStatus } from "../../model/anchor.ts";
import { ageOf, isOld } from "../Figure.tsx";
import { useView } from "../view.ts";

const ANCHOR_WORDS = {
  up: ["Anchor up", ""],
  holding: ["Holding", "online"],
  near_limit: ["Near the limit", "stale"],
  dragging: ["Dragging", "offline"],
  no_fix: ["No GPS fix", "offline"],
};

export const formatBearing = (degrees: number): string => `${String(Math.round(degrees) % 360).padStart(3, "0")}°`;

/** `60° 05.071′ N`. */
export function formatCoordinate(degrees: number, [positive, negative]: string): string {
  const steps = Math.round(Math.abs(degrees) * 60_000);
  const minutes = (steps % 60_000 / 1000).toFixed(3).padStart(6, "0");
  return `${Math.floor(steps / 60_000)}°\u00a0${minutes}′\u00a0${degrees < 0 ? negative : positive}`;
}

/** A metric in a form of its own. `format` gives the text, and a smaller word after it. */
export function Formatted({ id, format }: { id: string; format(value: number): [string, string?] }): VNode {
  const view = useView();
  const { value, stale, time } = view.state.metrics[id] ?? {};
  const [text, word] = typeof value === "number" ? format(value) : ["–"];
  return (
    <span class={`figure ${isOld(view, id) ? "old" : ""}`} data-metric={id}>
      {text}
      {word && <span class="unit">{` ${word}`}</span>}
      {stale && <span class="age">{` ${ageOf(time, view.now)}`}</span>}
    </span>
  );
}

export function AnchorBadge(): VNode {
  const view = useView();
  const { state, stale } = anchorStatus(view.state);
  const [words, tone] = stale || !view.connected ? ["Not live", "stale"] : ANCHOR_WORDS[state] ?? [state, ""];
  return <span class={`badge ${tone}`} role="status">{words}</span>;
}
