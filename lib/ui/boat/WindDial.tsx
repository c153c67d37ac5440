import type { VNode } from "preact";
import type { Instruments } from "../../model/vessel.ts";
import { useView } from "../view.ts";

const TICKS = Array.from({ length: 12 }, (_, i) => 30 * i);

/** The bow is up. Each arrow is where its wind comes from. */
export function WindDial({ instruments }: { instruments: Instruments }): VNode {
  const { connected } = useView();
  const [apparent, real] = ["wind_angle_apparent", "wind_angle_true"].map((name) =>
    connected ? instruments.number(name) : undefined
  );
  return (
    <svg class="dial" viewBox="-60 -60 120 120" aria-hidden="true">
      <circle r="54" />
      <path class="side colour-6" d="M-18.5 -50.7A54 54 0 0 0 -46.8 -27" />
      <path class="side colour-3" d="M18.5 -50.7A54 54 0 0 1 46.8 -27" />
      {TICKS.map((angle) => <path key={angle} class="tick" d="M0 -51v5" transform={`rotate(${angle})`} />)}
      <path class="hull" d="M0 -22C9 -12 10 6 7 20H-7C-10 6 -9 -12 0 -22z" />
      {([["T", real, 5], ["A", apparent, 0]] as const).map(([letter, angle, colour]) =>
        angle !== undefined && (
          <g key={letter} class={`pointer colour-${colour}`} transform={`rotate(${angle.toFixed(1)})`}>
            <path d="M0 -26L-10 -52H10z" />
            <text transform={`translate(0 -44) rotate(${(-angle).toFixed(1)})`} y="3.5">{letter}</text>
          </g>
        )
      )}
    </svg>
  );
}
