import type { VNode } from "preact";
import type { ControlStatus } from "../model/control.ts";
import { kwhOfFlow } from "../model/flows.ts";
import { SITE } from "../model/reading.ts";
import type { Role } from "../model/roles.ts";
import { ControlBadge, ControlNote } from "./ControlCard.tsx";
import { DoubtBadge } from "./DoubtBadge.tsx";
import { ageOf, Amount, Figure } from "./Figure.tsx";
import { labelOf } from "./format.ts";
import { Icon, Meter } from "./Icon.tsx";
import { FLOW_QUANTITIES, kwhOf, type Player } from "./roles.ts";
import { kwhOfSource } from "./source_flows.ts";
import { useView, type View } from "./view.ts";
import { asSentence } from "../util/words.ts";

/** Quantities in the order that people look for them. The first that a device has is its headline. */
const PREFERRED: Record<Role, string[]> = {
  battery: ["soc", "power", "voltage", "current", "temperature"],
  system: ["soc", "power", "voltage", "current", "pv_power", "ac_load_power", "dc_load_power"],
  source: ["power", "array_voltage", "current", "temperature", "voltage"],
  inverter: ["ac_load_power", "ac_out_power", "ac_out_va", "mode", "ac_out_voltage", "ac_in_power", "power", "voltage"],
  load: ["power", "voltage", "ac_voltage", "current"],
  tank: ["level", "volume", "capacity", "fluid"],
  sensor: ["temperature", "humidity", "pressure"],
  other: ["power", "speed_over_ground", "voltage", "current", "temperature"],
};
/** The site's totals have the flow panel. */
const TOTALS = /^(production|consumption|ac_in_power|battery_power|soc|time_to_(empty|full))$/;

/** A device's quantities, the most telling first. */
export function rankedQuantities({ id, role, quantities, isPart }: Player, { state }: Pick<View, "state">): string[] {
  const known = quantities.filter((name) => !(id === SITE && TOTALS.test(name)));
  const preferred = isPart ? known : PREFERRED[role].filter((name) => known.includes(name));
  const isOpenEnded = role === "other" || role === "load" || id === SITE || !preferred.length;
  const all = isOpenEnded ? [...new Set([...preferred, ...known])] : preferred;
  const hasValue = (name: string) => state.metrics[`${id}.${name}`].value !== null;
  return all.filter((name, i) => hasValue(name) || (i === 0 && !all.some(hasValue)) || (i === 0 && name === "power"));
}

function dayRows({ id, role, isPart, quantities }: Player, { today, state }: View): [string, number | undefined][] {
  if (role === "system" || (isPart && role === "battery" && !quantities.includes("power"))) return [];
  if (role === "inverter") {
    const exported = kwhOf(today, id, ["exported_energy"]) ?? kwhOf(today, id, ["ac_in_power"], "reverse");
    const exports = state.model?.flows.some(({ exports }) => exports);
    const load = quantities.includes("ac_load_power") ? "ac_load_power" : "ac_out_power";
    return [["Today", kwhOfFlow(today?.energy, `${id}.${load}`)], [
      "Exported today",
      exports ? exported : undefined,
    ]];
  }
  if (isPart && role === "source") {
    return [[
      "Today",
      kwhOfSource(today?.energy, { meters: [{ device: id, terms: [{ metric: `${id}.array_power` }] }] }),
    ]];
  }
  if (role !== "battery") return [["Today", kwhOf(today, id, FLOW_QUANTITIES)]];
  const out = [kwhOf(today, id, ["discharged_energy"]), kwhOf(today, id, ["power"], "reverse")];
  return [["In today", kwhOf(today, id, ["charged_energy", "power"])], [
    "Out today",
    out[0] === undefined ? out[1] : out[0] + (out[1] ?? 0),
  ]];
}

/** Why a device is not live, or what else is amiss with it. */
export function Reason({ player: { id, status, reason, quantities } }: { player: Player }): VNode | null {
  const { state, now, connected } = useView();
  const live = connected && status === "online";
  // What is derived for it goes on, as missing.
  const times = quantities.map((name) => state.metrics[`${id}.${name}`]).filter(({ stale }) => stale || !connected).map(
    ({ time }) => time,
  );
  const words = [
    connected && reason && asSentence(reason),
    !live && times.length && `Last reading ${ageOf(Math.max(...times), now)}.`,
  ];
  const text = words.filter(Boolean).join(" ");
  return text ? <p class="reason" title={text}>{text}</p> : null;
}

export function StatusBadge({ status, asleep }: Pick<Player, "status" | "asleep">): VNode {
  const { connected } = useView();
  if (connected && asleep) return <span class="badge">Asleep</span>;
  return <span class={`badge ${connected ? status : "stale"}`}>{connected ? labelOf(status) : "Not live"}</span>;
}

/** `rows` is how many lines there is room for under the headline. The `main` battery also shows the site's times. */
export function DeviceCard(
  { player, rows, main, tall, control }: {
    player: Player;
    rows: number;
    main?: boolean;
    tall?: boolean;
    control?: ControlStatus;
  },
): VNode {
  const view = useView();
  const { id, name, role, icon, colour, status, reason, address, quantities } = player;
  const { metrics } = view.state;
  const live = view.connected && status === "online";
  const hasState = quantities.includes("state") && quantities.length > 1 &&
    typeof metrics[`${id}.state`].value === "string";
  const [headline, ...others] = rankedQuantities(player, view).filter((name) => !(hasState && name === "state"));
  const times = [...main ? [`${SITE}.time_to_full`, `${SITE}.time_to_empty`] : [], `${id}.time_to_go`];
  const time = role === "battery" ? times.find((metric) => typeof metrics[metric]?.value === "number") : undefined;
  const details = [
    ...time ? [{ metric: time, label: time.endsWith("full") ? "Full in" : "Time to go" }] : [],
    ...others.map((quantity) => ({
      metric: `${id}.${quantity}`,
      label: labelOf(player.isPart ? quantity.replace("battery_", "") : quantity),
    })),
  ];
  const totals = dayRows(player, view).filter(([, kwh]) => kwh !== undefined);
  const room = Math.max(0, rows - (live && !reason ? 0 : 2) - (control ? 3 : 0));
  const shownTotals = totals.slice(0, role === "battery" ? Math.max(0, room - 4) : room);
  const top = metrics[`${id}.${headline}`];

  return (
    <article
      class={`panel card ${live ? "" : "old"} ${tall ? "tall" : ""}`}
      data-device={player.isPart && role !== "inverter" ? `${id} ${icon}` : id}
    >
      <header>
        <Icon name={icon} colour={colour} />
        <h2 title={address ?? name}>{name}</h2>
        {!live && <StatusBadge status={status} asleep={player.asleep} />}
      </header>
      <p class="headline">
        <Figure id={`${id}.${headline}`} ageless={!live} />
        {control ? <ControlBadge control={control} /> : hasState && live
          ? (
            <span class="chip">
              <Figure id={`${id}.state`} />
            </span>
          )
          : headline && headline !== "power" && !(player.isPart && role === "source") && (
            <span class="caption">{labelOf(headline)}</span>
          )}
      </p>
      {top?.unit === "%" && typeof top.value === "number" && <Meter percent={top.value} colour={colour} />}
      <Reason player={player} />
      {control && <ControlNote control={control} />}
      <dl>
        {details.slice(0, room - shownTotals.length).map(({ metric, label }) => (
          <div key={metric}>
            <dt>
              {label} <DoubtBadge metric={metric} />
            </dt>
            <dd>
              <Figure id={metric} ageless={!live} />
            </dd>
          </div>
        ))}
        {shownTotals.map(([label, kwh]) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>
              <Amount value={kwh!} unit="kWh" />
            </dd>
          </div>
        ))}
      </dl>
    </article>
  );
}
