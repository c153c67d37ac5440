import type { VNode } from "preact";
import { type Pack, spreadOf } from "./pack.ts";
import { balancingCells } from "./pack_words.ts";

/** The mV from the mean to either end of a bar. The least is wide enough that a healthy pack looks even. */
const REACHES = [50, 100, 200, 500, 1000];

/** One scale for packs that are side by side. */
export function reachOf(packs: Pack[]): number {
  const furthest = Math.max(
    ...packs.flatMap(({ voltages, mean = 0 }) => voltages.map((volts) => 1000 * Math.abs((volts ?? mean) - mean))),
  );
  return REACHES.find((reach) => reach >= furthest) ?? REACHES.at(-1)!;
}

export function CellBars({ pack, reach }: { pack: Pack; reach: number }): VNode {
  const { voltages, mean = 0, lowest, highest, cellsAreOld } = pack;
  const balancing = pack.current("balancing_cells") === null ? [] : balancingCells(pack);
  const sideOf = (number: number) =>
    !spreadOf(pack) ? "" : number === lowest?.number ? "lowest" : number === highest?.number ? "highest" : "";
  return (
    <div class={`cell-bars ${cellsAreOld ? "old" : ""}`}>
      <ol class={voltages.length <= 4 ? "few" : voltages.length > 8 ? "many" : ""} aria-label="Cell voltages">
        {voltages.map((volts, i) => {
          const height = volts === null ? 0 : Math.min(100, Math.max(3, 50 + 50_000 * (volts - mean) / reach));
          return (
            <li key={i} data-cell={i + 1} class={sideOf(i + 1)}>
              <span class="number">{i + 1}</span>
              <svg aria-hidden="true">
                <rect y={`${(100 - height).toFixed(1)}%`} width="100%" height="100%" />
                <line x2="100%" y1="50%" y2="50%" />
              </svg>
              <span class="figure">{volts?.toFixed(3) ?? "–"}</span>
              {balancing.includes(i + 1) && (
                <span class="balancing" role="img" aria-label="balancing" title="Balancing">⇅</span>
              )}
            </li>
          );
        })}
      </ol>
      <p class="caption">{`Line: the mean, ${mean.toFixed(3)} V. Scale: ±${reach} mV.`}</p>
    </div>
  );
}
