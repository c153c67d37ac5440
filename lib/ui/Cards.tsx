import type { VNode } from "preact";
import { SITE } from "../model/reading.ts";
import { ControlCard } from "./ControlCard.tsx";
import { DeviceCard, rankedQuantities } from "./DeviceCard.tsx";
import { Figure } from "./Figure.tsx";
import { Icon, type IconName } from "./Icon.tsx";
import { cardsOf } from "./inverter_cards.ts";
import { TanksPanel } from "./panels/TanksPanel.tsx";
import type { Player } from "./roles.ts";
import { useView } from "./view.ts";

/** Two rows of four. With more devices than that, the lesser ones share a card. */
const SLOTS = 8;

export function Cards({ players }: { players: Player[] }): VNode {
  const view = useView();
  const controls = view.state.panel?.controls ?? [];
  // A generator's control speaks on the generator's own card. Any other has a card to itself.
  const onCardOf = ({ id, role, isPart }: Player) =>
    role === "source" && !isPart
      ? controls.find((control) => control.type === "generator" && control.switch.startsWith(`${id}.`))
      : undefined;
  const shown = players.filter((player) =>
    player.id === SITE
      ? rankedQuantities(player, view).length
      : !players.some((other) => onCardOf(other)?.id === player.id)
  ).flatMap((player) => cardsOf(player, view.state));
  const tanks = shown.filter(({ role, quantities }) => role === "tank" && quantities.includes("level"));
  const allSensors = shown.filter(({ role }) => role === "sensor");
  const sensors = allSensors.length > 1 && shown.length - tanks.length + Math.sign(tanks.length) > SLOTS - 1
    ? allSensors
    : [];
  const singles = shown.filter((player) => !tanks.includes(player) && !sensors.includes(player));
  const free = SLOTS - Math.sign(tanks.length) - Math.sign(sensors.length);
  // The first of each sort before the second of any, so that four solar chargers do not crowd out the inverter.
  const rank = (player: Player) =>
    onCardOf(player) || controls.some(({ id }) => id === player.id)
      ? 0
      : singles.filter(({ icon }) => icon === player.icon).indexOf(player);
  const chosen = singles.length > free ? singles.toSorted((a, b) => rank(a) - rank(b)).slice(0, free - 1) : singles;
  const rest = singles.filter((player) => !chosen.includes(player));
  const count = chosen.length + Math.sign(tanks.length) + Math.sign(sensors.length) + Math.sign(rest.length);
  const battery = singles.find(({ role, isPart }) => role === "battery" && isPart) ??
    singles.find(({ role }) => role === "battery");
  const tall = count > 4 && count % 2 === 1 ? battery : undefined;
  return (
    <div
      class={`cards columns-${count > 4 ? Math.ceil(count / 2) : count} ${
        count > 4 && count % 2 && !tall ? "odd" : ""
      }`}
    >
      {singles.filter((player) => chosen.includes(player)).map((player) =>
        controls.some(({ id }) => id === player.id)
          ? <ControlCard key={player.id} control={controls.find(({ id }) => id === player.id)!} />
          : (
            <DeviceCard
              key={player.id + player.role}
              player={player}
              control={onCardOf(player)}
              main={player === battery}
              tall={player === tall}
              rows={count <= 4 || player === tall ? 8 : 3}
            />
          )
      )}
      {tanks.length > 0 && <TanksPanel panel={{ type: "tanks", metrics: [] }} />}
      {sensors.length > 0 && <ListCard title="Sensors" icon="sensor" players={sensors} />}
      {rest.length > 0 && <ListCard title={`${rest.length} more`} icon="devices" players={rest} />}
    </div>
  );
}

function ListCard({ title, icon, players }: { title: string; icon: IconName; players: Player[] }): VNode {
  const view = useView();
  const silent = players.filter(({ status }) => status !== "online");
  return (
    <section class="panel card list">
      <header>
        <Icon name={icon} colour={5} />
        <h2>
          <a href={`devices${view.query}`}>{title}</a>
        </h2>
        {silent.length > 0 && <span class="badge stale">{silent.length} silent</span>}
      </header>
      <div class="scroll" tabIndex={0} role="group" aria-label={title}>
        <dl>
          {[...new Set([...silent, ...players])].map((player) => (
            <div key={player.id + player.role}>
              <dt>{player.name}</dt>
              <dd>
                <Figure id={`${player.id}.${rankedQuantities(player, view)[0]}`} />
              </dd>
            </div>
          ))}
        </dl>
      </div>
    </section>
  );
}
