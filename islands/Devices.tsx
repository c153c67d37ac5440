import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { formatDuration } from "../lib/util/duration.ts";
import { Reason, StatusBadge } from "../lib/ui/DeviceCard.tsx";
import { Figure } from "../lib/ui/Figure.tsx";
import { labelOf } from "../lib/ui/format.ts";
import { Heading } from "../lib/ui/Heading.tsx";
import { Icon } from "../lib/ui/Icon.tsx";
import { NoSources } from "../lib/ui/NoSources.tsx";
import { Outputs } from "../lib/ui/Outputs.tsx";
import { groupsOf } from "../lib/ui/quantity_groups.ts";
import { type Player, playersOf } from "../lib/ui/roles.ts";
import { TotalsMakeup } from "../lib/ui/TotalsMakeup.tsx";
import { UnitsMenu } from "../lib/ui/UnitsMenu.tsx";
import { type SiteProps, useLiveView, useView, ViewContext } from "../lib/ui/view.ts";

export type DevicesProps = SiteProps & { chosenUnits?: string };

export default function Devices({ chosenUnits, ...props }: DevicesProps): VNode {
  const view = useLiveView(props);
  const [filter, setFilter] = useState("");
  const all = playersOf(view.state);
  const has = (...texts: string[]) => texts.join(" ").toLowerCase().includes(filter.trim().toLowerCase());
  const players = all
    .map((player) =>
      has(player.id, player.name)
        ? player
        : { ...player, quantities: player.quantities.filter((name) => has(`${player.id}.${name}`, labelOf(name))) }
    )
    .filter((player) => has(player.id, player.name) || player.quantities.length)
    // Those in trouble first.
    .sort((a, b) => Number(a.status === "online") - Number(b.status === "online"));
  return (
    <ViewContext.Provider value={view}>
      <Heading title="Devices">
        <input
          type="search"
          aria-label="Find a device or value"
          placeholder="Find a device or value"
          onInput={({ currentTarget }) => setFilter(currentTarget.value)}
        />
        <UnitsMenu chosen={chosenUnits} />
      </Heading>
      {!filter && <TotalsMakeup />}
      {!filter && <Outputs />}
      {!all.length && !props.remote
        ? <NoSources />
        : !players.length && (
          <p class="panel empty">{all.length ? "Nothing is called that." : "This site has not sent anything yet."}</p>
        )}
      <div class="devices">{players.map((player) => <Device key={player.id} player={player} />)}</div>
    </ViewContext.Provider>
  );
}

function Device({ player }: { player: Player }): VNode {
  const { state, now, connected, query } = useView();
  const { id, name, icon, colour, status, address, quantities } = player;
  return (
    <article class={`panel card device ${connected && status === "online" ? "" : "old"}`} data-device={id}>
      <header>
        <Icon name={icon} colour={colour} />
        <h2>{name}</h2>
        <StatusBadge status={status} asleep={player.asleep} />
      </header>
      <p class="caption">
        <code>{id}</code>
        {address && (
          <>
            {" at "}
            <code>{address}</code>
          </>
        )}
      </p>
      <Reason player={player} />
      {quantities.length > 0 && (
        <table class="figures">
          <thead class="unseen">
            <tr>
              <th scope="col">Quantity</th>
              <th scope="col">Value</th>
              <th scope="col">Age</th>
            </tr>
          </thead>
          {groupsOf(player).map(([title, quantities]) => (
            <tbody key={title}>
              {title && (
                <tr>
                  <th scope="rowgroup" colSpan={3}>{title}</th>
                </tr>
              )}
              {quantities.map((quantity) => {
                const metric = `${id}.${quantity}`;
                const { value, time, stale } = state.metrics[metric];
                const history = `history${query ? `${query}&` : "?"}metrics=${metric}`;
                return (
                  <tr key={quantity}>
                    <th scope="row" title={metric}>
                      {typeof value === "string" ? labelOf(quantity) : <a href={history}>{labelOf(quantity)}</a>}
                    </th>
                    <td>
                      <Figure id={metric} ageless />
                    </td>
                    <td class={stale ? "age" : "caption"}>{now - time < 2500 ? "now" : formatDuration(now - time)}</td>
                  </tr>
                );
              })}
            </tbody>
          ))}
        </table>
      )}
    </article>
  );
}
