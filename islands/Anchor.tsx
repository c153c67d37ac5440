import type { VNode } from "preact";
import { useRef, useState } from "preact/hooks";
import { anchorStatus, type TrackLeg } from "../lib/model/anchor.ts";
import { ANCHOR, Instruments, isBoat } from "../lib/model/vessel.ts";
import { AlarmList } from "../lib/ui/AlarmRow.tsx";
import { AnchorForm } from "../lib/ui/boat/AnchorForm.tsx";
import { AnchorBadge, formatBearing, formatCoordinate, Formatted } from "../lib/ui/boat/figures.tsx";
import { SwingChart } from "../lib/ui/boat/SwingChart.tsx";
import { Figure } from "../lib/ui/Figure.tsx";
import { Heading } from "../lib/ui/Heading.tsx";
import { Swatch } from "../lib/ui/Icon.tsx";
import { Switch } from "../lib/ui/Switch.tsx";
import { usePolled } from "../lib/ui/use_polled.ts";
import { type SiteProps, useLiveView, useView, ViewContext } from "../lib/ui/view.ts";
import { formatDuration, MINUTE } from "../lib/util/duration.ts";
import { asPosition } from "../lib/util/geo.ts";

const MAX_LIVE_POINTS = 1200;

export default function Anchor(props: SiteProps): VNode {
  const view = useLiveView(props);
  return (
    <ViewContext.Provider value={view}>
      <Heading title="Anchor watch" />
      <AlarmList />
      {isBoat(view.state) && (
        <div class={`anchor-page ${anchorStatus(view.state).anchor ? "" : "aweigh"}`}>
          <Standing />
          <Picture />
          <AnchorForm anchor={anchorStatus(view.state).anchor} />
        </div>
      )}
    </ViewContext.Provider>
  );
}

function Picture(): VNode {
  const { state, connected } = useView();
  const [whole, setWhole] = useState(false);
  const stored = usePolled<{ legs: TrackLeg[] }>("anchor/track", { site: state.site }, 15 * MINUTE, connected)?.legs ??
    [];
  const instruments = new Instruments(state);
  const status = anchorStatus(state);
  const bow = connected && !status.stale && status.bow;
  // What has come since the track was fetched, so that a metered link need not carry it again.
  const live = useRef<TrackLeg>([]);
  const storedEnd = stored.at(-1)?.at(-1)?.[0] ?? 0;
  live.current = live.current.filter(([time]) => time > storedEnd).slice(-MAX_LIVE_POINTS);
  const { time } = state.metrics[`${ANCHOR}.state`];
  if (bow && time !== live.current.at(-1)?.[0]) live.current.push([time, bow.latitude, bow.longitude]);
  const [, latitude, longitude] = live.current.at(-1) ?? stored.at(-1)?.at(-1) ?? [];
  const last = status.bow ?? asPosition(latitude, longitude);
  const isUnbroken = live.current[0]?.[0] - storedEnd < MINUTE;
  const heading = instruments.trueBearing("heading") ?? instruments.number("heading");
  return (
    <section class="panel picture">
      <header class="toolbar">
        <h2>Last 24 hours</h2>
        <Switch
          label="Zoom"
          choices={[[status.anchor ? "Circle" : "Near", false], ["Whole track", true]]}
          value={whole}
          onChange={setWhole}
        />
      </header>
      <SwingChart
        status={status}
        boat={last && { ...last, heading, old: !bow }}
        legs={[...stored, [...isUnbroken ? stored.at(-1)!.slice(-1) : [], ...live.current]]}
        whole={whole}
      />
      <ul class="legend">
        <li>
          <Swatch colour={0} />Last hour
        </li>
        <li>
          <Swatch colour={5} />Earlier
        </li>
        {status.anchor && (
          <li>
            <Swatch colour={1} dashed />Warning
          </li>
        )}
      </ul>
    </section>
  );
}

function Standing(): VNode {
  const { state } = useView();
  const { anchor } = anchorStatus(state);
  const instruments = new Instruments(state);
  const rows = [["Below keel", "depth_below_keel"], ["Below sounder", "depth"], [
    "Apparent wind",
    "wind_speed_apparent",
  ]]
    .filter(([, quantity]) =>
      instruments.metricOf(quantity) && (quantity !== "depth" || !instruments.metricOf("depth_below_keel"))
    );
  return (
    <section class="panel card standing">
      <header>
        <h2>{anchor ? "From the anchor" : "Not watching"}</h2>
        <AnchorBadge />
      </header>
      {anchor && (
        <p class="headline">
          <Figure id={`${ANCHOR}.distance`} />
          <span class="caption">
            limit <Figure id={`${ANCHOR}.radius`} ageless />
          </span>
        </p>
      )}
      <dl>
        {anchor && (
          <>
            <div>
              <dt>Anchor bears</dt>
              <dd>
                <Formatted id={`${ANCHOR}.bearing`} format={(angle) => [formatBearing(angle), "T"]} />
              </dd>
            </div>
            <div>
              <dt>Down for</dt>
              <dd>{anchor.down_for ? formatDuration(1000 * anchor.down_for) : "Under a minute"}</dd>
            </div>
            <div>
              <dt>Lies at</dt>
              <dd class="figure">
                {formatCoordinate(anchor.latitude, "NS")} {formatCoordinate(anchor.longitude, "EW")}
              </dd>
            </div>
          </>
        )}
        {rows.map(([label, quantity]) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>
              <Figure id={instruments.metricOf(quantity)!} />
            </dd>
          </div>
        ))}
      </dl>
    </section>
  );
}
