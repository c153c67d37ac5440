import type { VNode } from "preact";
import { splitMetric } from "../model/reading.ts";
import type { MetricState, SiteState } from "../model/state.ts";
import type { EnergyTotals } from "../store/store.ts";
import { formatDuration } from "../util/duration.ts";
import { formatValue, labelOf } from "./format.ts";
import type { Card } from "./layout.ts";

/** Where a device's energy today may be found, best first. */
const TODAY: Record<string, [label: string, from: "energy" | "reverse", quantities: string[]][]> = {
  battery: [["In today", "energy", ["charged_energy", "power"]], ["Out today", "energy", ["discharged_energy"]], [
    "Out today",
    "reverse",
    ["power"],
  ]],
  inverter: [["Today", "energy", ["ac_out_power"]]],
  system: [],
};
const TODAY_OTHERWISE: typeof TODAY[string] = [["Today", "energy", ["energy", "energy_today", "power"]]];

interface Props {
  card: Card;
  state: SiteState;
  today?: EnergyTotals;
  now: number;
  /** False while the page has lost the server, when nothing on it is known to be current. */
  connected: boolean;
}

export function DeviceCard({ card, state, today, now, connected }: Props): VNode {
  const { name, kind, status, reason, address } = state.devices[card.device];
  const metric = (id?: string): MetricState | undefined => id ? state.metrics[id] : undefined;
  const headline = metric(card.headline);
  const newest = Math.max(...[headline, ...card.details.map(metric)].map((one) => one?.time ?? -Infinity));
  const live = connected && status === "online";
  const age = newest > -Infinity
    ? `${formatDuration(Math.max(1000, now - newest)).replace(" ", "\u00a0")} ago`
    : undefined;
  const totals = (TODAY[kind] ?? TODAY_OTHERWISE).flatMap(([label, from, quantities]) => {
    const kwh = quantities.reduce<number | undefined>((sum, quantity) => {
      const part = today?.[from][`${card.device}.${quantity}`];
      return part === undefined ? sum : (sum ?? 0) + part;
    }, undefined);
    return kwh === undefined ? [] : [{ label, kwh }];
  });

  return (
    <article class={`panel card colour-${card.colour} ${live ? "" : "old"}`} data-device={card.device}>
      <header>
        <h2 title={address}>{name}</h2>
        {!live && (
          <span class={`badge ${connected ? status : "stale"}`}>{connected ? labelOf(status) : "Not live"}</span>
        )}
      </header>
      <p class="headline">
        <Figure id={card.headline} metric={headline} now={now} flagAge={live} />
        {card.headline && <span class="caption">{labelOf(splitMetric(card.headline)[1])}</span>}
      </p>
      {headline?.unit === "%" && typeof headline.value === "number" && (
        <svg class="meter" aria-hidden="true">
          <rect width={`${Math.min(100, Math.max(0, headline.value))}%`} height="100%" />
        </svg>
      )}
      {(!live || reason) && (
        <p class="reason">
          {connected && reason && `${reason.replace(/(?<![.?])$/, ".")} `}
          {!live && age && `Last reading ${age}.`}
          {connected && !live && address && <code>{address}</code>}
        </p>
      )}
      <dl>
        {card.details.filter((id) => state.metrics[id].value !== null).map((id) => (
          <div key={id}>
            <dt>{labelOf(splitMetric(id)[1])}</dt>
            <dd>
              <Figure id={id} metric={state.metrics[id]} now={now} flagAge={live} />
            </dd>
          </div>
        ))}
        {totals.map(({ label, kwh }) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>
              <Figure metric={{ value: kwh, unit: "kWh", time: now, stale: false }} now={now} />
            </dd>
          </div>
        ))}
      </dl>
    </article>
  );
}

/** `flagAge` gives a stale value its own age, for when the rest of its device is live. */
function Figure(
  { id, metric, now, flagAge }: { id?: string; metric?: MetricState; now: number; flagAge?: boolean },
): VNode {
  const [text, unit] = formatValue(metric?.value ?? null, metric?.unit ?? "");
  return (
    <span class={`figure ${metric?.stale ? "old" : ""}`} data-metric={id}>
      {text}
      {unit && <span class="unit">{` ${unit}`}</span>}
      {flagAge && metric?.stale && <span class="unit">{` · ${formatDuration(now - metric.time)} ago`}</span>}
    </span>
  );
}
