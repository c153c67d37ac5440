import type { VNode } from "preact";
import { labelOf } from "./format.ts";
import { formatMoment } from "./site_time.ts";
import { useView } from "./view.ts";
import { asSentence } from "../util/words.ts";

const TONES = { starting: "stale", online: "online", slow: "stale", offline: "offline" };

/** Where the site's values are sent, and whether they arrive. */
export function Outputs(): VNode | null {
  const { outputs, connected, now, timezone } = useView();
  if (!outputs?.length) return null;
  return (
    <section class="panel outputs">
      <header>
        <h2>Outputs</h2>
      </header>
      <ul class="rows">
        {outputs.map(({ id, type, title = type, status, reason, waiting, dropped, sent }) => (
          <li key={id} data-output={id}>
            <span>
              {labelOf(id)}{" "}
              <span class="caption">{title}{sent && `, last sent ${formatMoment(sent, now, timezone)}`}</span>
            </span>
            <span class={`badge ${connected ? TONES[status] : "stale"}`}>
              {connected ? labelOf(status) : "Not live"}
            </span>
            {(reason || dropped > 0) && (
              <p class="reason">
                {[
                  reason && asSentence(reason),
                  reason && waiting && `${waiting}\u00a0waiting.`,
                  dropped && `${dropped} given up.`,
                ].filter(Boolean).join(" ")}
              </p>
            )}
          </li>
        ))}
      </ul>
    </section>
  );
}
