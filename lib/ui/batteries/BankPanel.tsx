import type { VNode } from "preact";
import { figuresOfBank } from "../../model/bank.ts";
import type { SiteBank } from "../../model/site_model.ts";
import { Amount } from "../Figure.tsx";
import { labelOf } from "../format.ts";
import { Meter } from "../Icon.tsx";
import { deviceName } from "../labels.ts";
import { USUAL_COLOUR } from "../roles.ts";
import { useView } from "../view.ts";
import { Extremes } from "./Facts.tsx";
import type { Pack } from "./pack.ts";
import { blockOf, DIRECTIONS, listed } from "./pack_words.ts";

/** Packs as one battery. `packs` also has those of its monitors that know of cells. */
export function BankPanel({ bank, packs }: { bank: SiteBank; packs: Pack[] }): VNode {
  const { state, connected } = useView();
  const { soc, voltage, current, power, remaining_capacity, full_capacity } = figuresOfBank(state, bank);
  const heard = packs.filter(({ cellsAreOld, lowest }) => lowest && !(connected && cellsAreOld));
  const isSilent = (id: string) =>
    state.devices[id]?.status !== "online" || packs.some((pack) => pack.id === id && pack.cellsAreOld);
  const silent = connected ? [...bank.monitors.slice(0, 1), ...bank.packs].filter(isSilent) : [];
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
            {Object.entries({ V: voltage, A: current, W: power }).map(([unit, value]) =>
              value !== null && <Amount key={unit} value={value} unit={unit} />
            )}
          </span>
        </p>
        <Meter percent={soc} colour={USUAL_COLOUR.battery} />
        {remaining_capacity !== null && full_capacity !== null && (
          <p class="caption">
            <Amount value={remaining_capacity} unit="Ah" /> left of <Amount value={full_capacity} unit="Ah" />
          </p>
        )}
      </div>
      <Extremes
        lowest={cells[0]}
        highest={cells.find(({ volts }) =>
          volts === cells.at(-1)!.volts
        )}
        old={!connected}
      />
      <ul class="remarks">
        {silent.length > 0 && (
          <li class="notice warning">
            {`No live readings from ${listed(silent.map((id) => deviceName(state, id)))}.`}
            {heard.length > 0 && bank.packs.some(isSilent) && " The lowest and highest cell are those of the rest."}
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
