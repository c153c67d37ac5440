import type { VNode } from "preact";
import { BankPanel } from "../lib/ui/batteries/BankPanel.tsx";
import { reachOf } from "../lib/ui/batteries/CellBars.tsx";
import { DriftSection } from "../lib/ui/batteries/DriftSection.tsx";
import { groupsOf } from "../lib/ui/batteries/pack.ts";
import { PackCard } from "../lib/ui/batteries/PackCard.tsx";
import { Heading } from "../lib/ui/Heading.tsx";
import { type SiteProps, useLiveView, ViewContext } from "../lib/ui/view.ts";

export default function Batteries(props: SiteProps): VNode {
  const view = useLiveView(props);
  const groups = groupsOf(view.state, view.connected);
  return (
    <ViewContext.Provider value={view}>
      <Heading title="Batteries" />
      <div class="batteries">
        {groups.map(({ bank, packs }) => {
          const reach = reachOf(packs);
          return (
            <div key={packs[0].id} class="stack">
              {bank && <BankPanel bank={bank} packs={packs} />}
              <div class={`packs ${packs.length === 1 ? "alone" : ""}`}>
                {packs.map((pack) => <PackCard key={pack.id} pack={pack} reach={reach} />)}
              </div>
            </div>
          );
        })}
        {groups.length
          ? <DriftSection packs={groups.flatMap(({ packs }) => packs)} />
          : <p class="panel empty">No battery here has told of its cells.</p>}
      </div>
    </ViewContext.Provider>
  );
}
