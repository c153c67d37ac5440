import type { VNode } from "preact";
import { useEffect, useMemo } from "preact/hooks";
import type { Health, Notice } from "../lib/model/health.ts";
import type { SiteState } from "../lib/model/state.ts";
import type { EnergyTotals } from "../lib/store/store.ts";
import { Charts } from "../lib/ui/Charts.tsx";
import { DeviceCard } from "../lib/ui/DeviceCard.tsx";
import { labelOf } from "../lib/ui/format.ts";
import { cardsOf } from "../lib/ui/layout.ts";
import { linkWords } from "../lib/ui/link_words.ts";
import { LiveSite } from "../lib/ui/live_site.ts";
import { NoSources } from "../lib/ui/NoSources.tsx";
import { usePolled } from "../lib/ui/use_polled.ts";

export interface DashboardProps {
  name: string;
  timezone: string;
  /** Whether the site sends to this server, and has its sources elsewhere. */
  remote: boolean;
  state: SiteState;
  notices: Notice[];
}

const LINK_WORDS = { connecting: "Connecting", live: "Live", lost: "Disconnected" };
const LOST: Notice = {
  severity: "warning",
  message: "Disconnected from Skerry, so these numbers are old. Trying again…",
};

export default function Dashboard(props: DashboardProps): VNode {
  const site = useMemo(() => new LiveSite(props.state), []);
  useEffect(() => site.follow(), []);
  const [state, link, now] = [site.state.value, site.link.value, site.now.value];
  const lost = link === "lost";
  const health = usePolled<Health>("health", { site: state.site }, 10_000, lost);
  const energy = usePolled<{ periods: (EnergyTotals & { to: number })[] }>(
    "energy",
    { site: state.site, from: "now" },
    30_000,
    lost,
  );
  const today = energy?.periods.find(({ to }) => to > now);
  const notices = lost ? [LOST] : health?.notices ?? props.notices;
  const cards = cardsOf(state);
  const uplink = state.link && linkWords(state.link, now);

  return (
    <>
      <div class="title">
        <h1>{props.name === state.site ? labelOf(props.name) : props.name}</h1>
        {!(link === "live" && state.link?.status === "offline") && (
          <span class={`link ${link}`} role="status">{LINK_WORDS[link]}</span>
        )}
        {uplink && !lost && (
          <span class="site-link">
            <span class={`badge ${uplink.tone}`}>{uplink.label}</span> <span class="caption">{uplink.detail}</span>
          </span>
        )}
      </div>
      {notices.map(({ severity, message }) => (
        <p key={message} class={`notice ${severity}`} role={severity === "info" ? "note" : "alert"}>{message}</p>
      ))}
      {cards.length
        ? (
          <div class="cards">
            {cards.map((card) => <DeviceCard key={card.device} {...{ card, state, today, now }} connected={!lost} />)}
          </div>
        )
        : props.remote
        ? <p class="notice info">This site has not sent anything yet.</p>
        : <NoSources />}
      <Charts site={site} timezone={props.timezone} />
    </>
  );
}
