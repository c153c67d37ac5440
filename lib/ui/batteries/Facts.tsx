import type { ComponentChildren, VNode } from "preact";
import { type Cell, spreadOf } from "./pack.ts";

/** A labelled number, for a `dl`. */
export function Fact({ label, children }: { label: ComponentChildren; children: ComponentChildren }): VNode {
  return (
    <div>
      <dt>{label}</dt>
      <dd>{children}</dd>
    </div>
  );
}

/** A number that is already written out. Cells need a decimal more than other voltages have. */
function Written({ text, unit, old }: { text?: string | number; unit: string; old: boolean }): VNode {
  return (
    <span class={`figure ${old ? "old" : ""}`}>
      {text ?? "–"}
      {text !== undefined && <span class="unit">{` ${unit}`}</span>}
    </span>
  );
}

/** A cell, and the name of the pack that it is in where that needs saying. */
export type PlacedCell = Cell & { pack?: string };

export function Extremes(
  { lowest, highest, old }: { lowest?: PlacedCell; highest?: PlacedCell; old: boolean },
): VNode {
  const fact = (label: string, side: string, cell?: PlacedCell) => {
    const place = [cell?.pack, cell?.number && `cell ${cell.number}`].filter(Boolean).join(", ");
    return (
      <Fact label={<span class={side}>{place ? label : `${label} cell`}</span>}>
        <Written text={cell?.volts.toFixed(3)} unit="V" old={old} /> <span class="caption">{place}</span>
      </Fact>
    );
  };
  return (
    <dl class="facts extremes">
      {fact("Lowest", "lowest", lowest)}
      {fact("Highest", "highest", highest)}
      <Fact label="Spread">
        <Written text={spreadOf({ lowest, highest })} unit="mV" old={old} />
      </Fact>
    </dl>
  );
}
