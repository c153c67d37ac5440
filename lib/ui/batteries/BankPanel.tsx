import type { VNode } from "preact";
import { figuresOfBank } from "../../model/bank.ts";
import type { SiteBank } from "../../model/site_model.ts";
import { Amount } from "../Figure.tsx";
import { labelOf } from "../format.ts";
import { Meter } from "../Icon.tsx";
import { deviceName } from "../labels.ts";
import { USUAL_COLOUR } from "../roles.ts";
import { useView } from "../view.ts";
import { Extremes, Fact } from "./Facts.tsx";
import type { Pack } from "./pack.ts";
import { blockOf, DIRECTIONS, listed } from "./pack_words.ts";

/** Packs as one battery. `packs` also has those of its monitors that know of cells. */
export function BankPanel({ bank, packs }: { bank: SiteBank; packs: Pack[] }): VNode {
  const { state, connected } = useView();
  const { soc, voltage, current, power, remaining_capacity, full_capacity } = figuresOfBank(state, bank);
  const heard = packs.filter(({ cellsAreOld, lowest }) => lowest && !(connected && cellsAreOld));
  const silent = connected ? packs.filter(({ live, cellsAreOld }) => !live || cellsAreOld) : [];
  const cells = heard.flatMap(({ name, lowest, highest }) =>
    [lowest, highest].flatMap((cell) => cell ? { ...cell, pack: name } : [])
  ).sort((a, b) => a.volts - b.volts);
  const [monitor] = bank.monitors;
  const title = bank.name && bank.name !== monitor ? labelOf(bank.name) : monitor ? deviceName(state, monitor) : "Bank";
  return (
    <section class={`panel card bank ${connected && (heard.length || soc !== null) ? "" : "old"}`} aria-label={title}>
      <header>
        <h2>{title}</h2>
        <span class="caption">
          {[wiringOf(bank), monitor && `measured by ${deviceName(state, monitor)}`].filter(Boolean).join(", ")}
        </span>
      </header>
      <div class="charge">
        <p class="headline">
          <Amount value={soc} unit="%" />
          <span class="flows">
            <Amount value={voltage} unit="V" />
            <Amount value={current} unit="A" />
            <Amount value={power} unit="W" />
          </span>
        </p>
        <Meter percent={soc} colour={USUAL_COLOUR.battery} />
      </div>
      <Extremes
        lowest={cells[0]}
        highest={cells.find(({ volts }) =>
          volts === cells.at(-1)!.volts
        )}
        old={!connected}
      />
      {full_capacity !== null && (
        <dl class="facts">
          <Fact label="Remaining">
            <Amount value={remaining_capacity} unit="Ah" />{" "}
            <span class="caption">
              of <Amount value={full_capacity} unit="Ah" />
            </span>
          </Fact>
        </dl>
      )}
      <ul class="remarks">
        {silent.length > 0 && (
          <li class="notice warning">
            {`No live readings from ${listed(silent.map(({ name }) => name))}, whose cells are left out here.`}
          </li>
        )}
        {(["discharge", "charge"] as const).map((direction) => {
          const blocked = packs.filter((pack) => {
            const block = blockOf(pack, direction);
            return block && pack.current(block.quantity) !== null;
          });
          return blocked.length > 0 && (
            <li key={direction} class={`notice ${blockOf(blocked[0], direction)!.tone}`}>
              {`${DIRECTIONS[direction].label} is blocked in ${listed(blocked.map(({ name }) => name))}.`}
            </li>
          );
        })}
      </ul>
    </section>
  );
}

function wiringOf({ packs: { length }, series = 1 }: SiteBank): string {
  if (length < 2) return length ? "1 pack" : "One bank";
  return `${length} packs${series === 1 ? " in parallel" : series === length ? " in series" : `, ${series} in series`}`;
}
