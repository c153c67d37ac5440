import type { VNode } from "preact";
import type { AnchorStatus, TrackLeg } from "../../model/anchor.ts";
import { HOUR } from "../../util/duration.ts";
import { lengthOf, offsetTo, type Position } from "../../util/geo.ts";
import { IconPath } from "../Icon.tsx";
import { useView } from "../view.ts";

export interface SwingChartProps {
  status: AnchorStatus;
  /** Its bow. */
  boat?: Position & { heading?: number; old: boolean };
  legs: TrackLeg[];
  /** Fits all of the track, and not only the circle. */
  whole: boolean;
}

/** Half of the picture's side, in its own units. */
const HALF = 200;
const LEAST_REACH = 40;

/** North is up. It needs no map, so it works where there is no internet. */
export function SwingChart({ status: { anchor, state, distance }, boat, legs, whole }: SwingChartProps): VNode {
  const view = useView();
  const points = legs.flat().map(([, latitude, longitude]) => ({ latitude, longitude }));
  const origin = anchor ?? boat ?? points.at(-1);
  if (!origin) return <p class="empty">There is no position to draw yet.</p>;

  const offsets = [origin, ...boat ? [boat] : [], ...whole ? points : []].map((point) => offsetTo(origin, point));
  const middle = (side: "east" | "north") =>
    whole ? (Math.min(...offsets.map((one) => one[side])) + Math.max(...offsets.map((one) => one[side]))) / 2 : 0;
  const centre = { east: middle("east"), north: middle("north") };
  const farthest = Math.max(
    ...offsets.map(({ east, north }) => Math.max(Math.abs(east - centre.east), Math.abs(north - centre.north))),
  );
  const reach = Math.max(farthest, anchor ? anchor.radius + (whole ? lengthOf(centre) : 0) : LEAST_REACH);
  const scale = HALF / (1.15 * reach);
  const at = (position: Position) => {
    const { east, north } = offsetTo(origin, position);
    return [(east - centre.east) * scale, (centre.north - north) * scale].map((n) => n.toFixed(1)).join(" ");
  };
  const pathOf = (since: number) =>
    legs.map((leg) => leg.filter(([time]) => time >= since)).filter(({ length }) => length)
      .map((leg) => `M${leg.map(([, latitude, longitude]) => at({ latitude, longitude })).join("L")}`).join("");

  const { unit, convert } = view.shown("", "m");
  const most = convert(0.6 * reach);
  const bar = [5, 2, 1].map((digit) => digit * 10 ** Math.floor(Math.log10(most))).find((length) => length <= most)!;
  const label = anchor && distance !== null
    ? `The boat is ${Math.round(convert(distance))} ${unit} from its anchor, in a circle of ${
      Math.round(convert(anchor.radius))
    } ${unit}`
    : "The boat's track";
  return (
    <div class="swing">
      <svg class={state} viewBox={`${-HALF} ${-HALF} ${2 * HALF} ${2 * HALF}`} role="img" aria-label={label}>
        {anchor && (
          <g transform={`translate(${at(anchor)})`}>
            <circle class="limit" r={anchor.radius * scale} />
            {anchor.warning < 100 && <circle class="warning-ring" r={anchor.radius * scale * anchor.warning / 100} />}
          </g>
        )}
        <path class="track" d={pathOf(0)} />
        <path class="track recent" d={pathOf(view.now - HOUR)} />
        {anchor && boat && <path class="rode" d={`M${at(anchor)}L${at(boat)}`} />}
        {anchor && <IconPath name="anchor" transform={`translate(${at(anchor)}) scale(0.9) translate(-12 -12)`} />}
        {boat && (
          <path
            class={`boat ${boat.old ? "old" : ""}`}
            d={boat.heading === undefined
              ? "M-6 0a6 6 0 1 0 12 0a6 6 0 1 0-12 0"
              : "M0 0C5.5 6 6 16 4.5 23H-4.5C-6 16 -5.5 6 0 0z"}
            transform={`translate(${at(boat)}) rotate(${boat.heading ?? 0})`}
          />
        )}
        <path class="scale" d={`M-192 186v5h${(bar / convert(1) * scale).toFixed(1)}v-5M186 -166v-16m-4 5l4 -5l4 5`} />
        <text x="-192" y="181">{bar} {unit}</text>
        <text x="186" y="-187" text-anchor="middle">N</text>
      </svg>
    </div>
  );
}
