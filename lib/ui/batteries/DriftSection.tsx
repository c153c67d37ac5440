import type { VNode } from "preact";
import { useMemo, useRef } from "preact/hooks";
import { type Drift, type End, ENDS, SAMPLES_TO_JUDGE } from "../../model/drift.ts";
import { DAY, HOUR } from "../../util/duration.ts";
import { formatTime } from "../site_time.ts";
import { usePolled } from "../use_polled.ts";
import { useView } from "../view.ts";
import { cellsToWatch, shortfallWords, verdictOf } from "./drift_words.ts";
import { DistanceBars, type DriftScale, DriftTrend } from "./DriftCharts.tsx";
import type { Pack } from "./pack.ts";
import { listed } from "./pack_words.ts";

const PATIENCE = 20_000;
const BADGES = { watch: ["stale", "Watch"], even: ["online", "Even"], unknown: ["", "Not known"] };
const NO_HISTORY: Drift = { cells: [], days: 1, full: { samples: [] }, empty: { samples: [] } };

export function DriftSection({ packs }: { packs: Pack[] }): VNode {
  const { state, now, connected } = useView();
  // The end of a backlog may have brought weeks of history.
  const occasion = `${connected} ${packs.length} ${!state.link?.backlog}`;
  const answer = usePolled<{ batteries: Record<string, Drift> }>("drift", { site: state.site }, HOUR, occasion);
  const isLate = now - useRef(now).current > PATIENCE;
  return (
    <section class="panel drift" aria-labelledby="drift">
      <h2 id="drift">Drift</h2>
      <p class="caption">
        Cells look alike at middle charge. A weak one shows near full and near empty, by its distance from the mean.
      </p>
      {answer
        ? packs.map(({ id, name }) => (
          <PackDrift
            key={id}
            id={id}
            name={name}
            drift={answer.batteries[id] ?? NO_HISTORY}
            alone={packs.length === 1}
          />
        ))
        : <p class="empty">{isLate ? "History has not answered yet. Trying again…" : "Reading the history…"}</p>}
    </section>
  );
}

function PackDrift({ id, name, drift, alone }: { id: string; name: string; drift: Drift; alone: boolean }): VNode {
  // The page is drawn again with every reading, and this changes once an hour.
  return useMemo(() => {
    const { status, sentences } = verdictOf(drift);
    const [tone, label] = BADGES[status];
    const scale = scaleOf(drift);
    return (
      <details data-drift={id} open={alone || status === "watch"}>
        <summary>
          <span class="name">{name}</span>
          <span class={`badge ${tone}`}>{label}</span>
          <span class="verdict">{sentences.map((sentence) => <span key={sentence}>{sentence}</span>)}</span>
        </summary>
        <div class="ends">{ENDS.map((end) => <AtEnd key={end} drift={drift} end={end} scale={scale} />)}</div>
      </details>
    );
  }, [name, drift, alone]);
}

function AtEnd({ drift, end, scale }: { drift: Drift; end: End; scale: DriftScale }): VNode {
  const { timezone } = useView();
  const { samples, lately } = drift[end];
  const shown = lately ?? samples.at(-1);
  const dates = samples.slice(lately ? -SAMPLES_TO_JUDGE : -1).map(({ time }) => formatTime(time, timezone, "D M"));
  const hasCells = drift.cells.length > 0;
  return (
    <section data-end={end}>
      <h3>
        Near {end}{" "}
        {shown && <span class="caption">{`${shown.spread} mV apart, on ${listed([...new Set(dates)])}`}</span>}
      </h3>
      {!lately && <p class="shortfall">{shortfallWords(drift, end)}</p>}
      {shown && hasCells && (
        <>
          <p class="caption">Each cell, in mV from the mean</p>
          <DistanceBars distances={shown.distances} scale={scale} />
        </>
      )}
      {lately && (
        <>
          <p class="caption">{hasCells ? "The same over time" : "The spread over time, in mV"}</p>
          <DriftTrend samples={samples} scale={scale} maxStep={3 * drift.days * DAY} />
        </>
      )}
    </section>
  );
}

function scaleOf(drift: Drift): DriftScale {
  const samples = ENDS.flatMap((end) => drift[end].samples);
  const times = samples.map(({ time }) => time);
  const sizes = samples.map(({ distances, spread }) =>
    distances.length ? Math.max(...distances.map(Math.abs)) : spread
  );
  return {
    cells: drift.cells,
    watched: cellsToWatch(drift),
    reach: 50 * Math.max(1, Math.ceil(Math.max(0, ...sizes) / 50)),
    from: Math.min(...times),
    to: Math.max(...times),
  };
}
