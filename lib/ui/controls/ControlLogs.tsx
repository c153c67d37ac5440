import type { VNode } from "preact";
import type { Logs } from "../../model/control.ts";
import { formatDuration } from "../../util/duration.ts";
import { labelOf } from "../format.ts";
import { formatTime } from "../site_time.ts";
import { useView } from "../view.ts";

const CAUSES = { condition: "Automatic", manual: "Manual", exercise: "Exercise" };
const TONES = { done: "online", refused: "stale", failed: "offline" };

export function ControlLogs({ logs: { commands, runs } }: { logs: Logs }): VNode {
  const { timezone, state } = useView();
  const list = (
    title: string,
    empty: string,
    entries: { time: number; tone?: string; badge: string; text: string; more?: string }[],
  ) => (
    <section key={title} class="panel">
      <header>
        <h2>{title}</h2>
      </header>
      {!entries.length
        ? <p class="empty">{empty}</p>
        : (
          <div class="scroll" tabIndex={0} role="group" aria-label={title}>
            <ol class="log">
              {entries.map(({ time, tone = "", badge, text, more }, i) => (
                <li key={i}>
                  <time>{formatTime(time, timezone, "D M Y, S")}</time>
                  <span class={`badge ${tone}`}>{badge}</span>
                  <span class="message">
                    {text} <span class="caption">{more}</span>
                  </span>
                </li>
              ))}
            </ol>
          </div>
        )}
    </section>
  );
  return (
    <>
      {Object.entries(runs).map(([id, own]) =>
        list(
          `${state.devices[id]?.name ?? id}: runs`,
          "No run has ended yet.",
          own.map(({ start, seconds, cause, ended }) => ({
            time: start,
            badge: CAUSES[cause],
            text: seconds ? formatDuration(1000 * seconds) : "No run",
            more: ended,
          })),
        )
      )}
      {list(
        "Commands",
        "None has been given yet.",
        commands.map(({ time, who, what, outcome, detail = "", times }) => ({
          time,
          tone: TONES[outcome],
          badge: labelOf(outcome),
          text: what,
          more: `${who}${times ? `, ${times} times` : ""}${detail && `. ${detail}`}`,
        })),
      )}
    </>
  );
}
