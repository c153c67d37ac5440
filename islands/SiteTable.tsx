import type { VNode } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import type { SiteList, SiteSummary } from "../lib/model/state.ts";
import { formatValue } from "../lib/ui/format.ts";
import { linkWords } from "../lib/ui/link_words.ts";
import { usePolled } from "../lib/ui/use_polled.ts";

const REFRESH = 5000;
const EXAMPLE = `SKERRY_ROLE=source
SKERRY_UPSTREAM=wss://this-display/api/ingest
SKERRY_SECRET=the same as here`;

export default function SiteTable(initial: SiteList): VNode {
  const list = usePolled<SiteList>("sites", {}, REFRESH) ?? initial;
  const received = useMemo(() => Date.now(), [list]);
  const [now, setNow] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => setNow(Date.now()), 1000);
    return () => clearInterval(timer);
  }, []);
  const lost = now - received > 3 * REFRESH;

  if (!list.sites.length) {
    return (
      <section class="panel sheet">
        <h1>Waiting for the first site</h1>
        <p>
          Set <code>SKERRY_SECRET</code> here, and these in <code>.env</code>{" "}
          at the site. It appears as soon as it connects.
        </p>
        <pre>{EXAMPLE}</pre>
      </section>
    );
  }
  return (
    <>
      <div class="title">
        <h1>Sites</h1>
      </div>
      {lost && <p class="notice warning" role="alert">Disconnected from Skerry, so this list is old. Trying again…</p>}
      <ul class={`panel sites ${lost ? "old" : ""}`}>
        {list.sites.map((site) => <SiteRow key={site.id} site={site} now={list.time} />)}
      </ul>
    </>
  );
}

function SiteRow({ site: { id, name, link, devices, soc, notices }, now }: { site: SiteSummary; now: number }): VNode {
  const total = devices.online + devices.stale + devices.offline;
  const words = link && linkWords(link, now);
  const linkDown = link?.status === "offline";
  return (
    <li data-site={id}>
      <a href={`./?site=${id}`}>{name}</a>
      <span class="site-link">
        {words && <span class={`badge ${words.tone}`}>{words.label}</span>} <span class="caption">{words?.detail}</span>
      </span>
      <span class={`site-devices ${devices.online < total && !linkDown ? "amiss" : ""}`}>
        {!total
          ? "No data yet"
          : linkDown
          ? `${total} device${total > 1 ? "s" : ""}, state unknown`
          : `${devices.online} of ${total} online`}
      </span>
      <span class={`figure ${soc?.stale ? "old" : ""}`}>
        {soc && (
          <>
            {formatValue(soc.value, "%")[0]}
            <span class="unit">&nbsp;% charge</span>
          </>
        )}
      </span>
      {notices.map(({ message }) => <p key={message} class="reason">{message}</p>)}
    </li>
  );
}
