// The imports that history holds.
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { SiteImports } from "../../../model/import_job.ts";
import type { PastImport } from "../../../model/imports.ts";
import { splitAmount } from "../../../model/amounts.ts";
import { DAY, HOUR, MINUTE } from "../../../util/duration.ts";
import { Confirm, type Question } from "../../Confirm.tsx";
import { formatTime } from "../../site_time.ts";
import { Section } from "../Frame.tsx";
import { counted, spanInWords } from "./words.ts";

/** More would make a tangle of the first look. */
const SHOWN_METRICS = 4;
const LENGTHS: Record<string, number> = { day: DAY, week: 7 * DAY, month: 31 * DAY, year: 366 * DAY };

export function historyAddress(
  site: string,
  { metrics, from, to }: Pick<PastImport, "metrics" | "from" | "to">,
): string {
  // The last amount is stored at the start of its period.
  const periods = metrics.flatMap((metric) => splitAmount(metric)?.[1] ?? []);
  const last = periods.reduce((longest, period) => Math.max(longest, LENGTHS[period] ?? HOUR), MINUTE);
  const [start, end] = [from, to + last].map((time) => new Date(time).toISOString());
  return `history?site=${site}&metrics=${metrics.slice(0, SHOWN_METRICS).join()}&from=${start}&to=${end}`;
}

export function PastImports(
  { imports, timezone, site, takeBack }: SiteImports & { site: string; takeBack(past: PastImport): void },
): VNode | null {
  const [question, setQuestion] = useState<Question>();
  if (!imports.length) return null;
  const ask = (past: PastImport) =>
    setQuestion({
      title: "Take this import back?",
      text: `The values from ${past.name} leave history, and any that they replaced come back.`,
      verb: "Take back",
      isRisky: true,
      act: () => takeBack(past),
    });
  return (
    <Section title="Imported so far">
      <ul class="menu">
        {imports.toReversed().map((past) => (
          <li key={past.id} class="row past">
            <span class="words">
              <strong>{past.name}</strong>
              <span class="detail">{counted(past.values, "value")}, {spanInWords(past.from, past.to, timezone)}</span>
              <span class="detail">Imported on {formatTime(past.time, timezone, "D M Y, T")}</span>
            </span>
            {past.state !== "done" ? <span class="badge">Being taken back</span> : (
              <span class="actions">
                <a class="button" href={historyAddress(site, past)} aria-label={`History of ${past.name}`}>History</a>
                <button type="button" class="button" aria-label={`Take back ${past.name}`} onClick={() => ask(past)}>
                  Take back
                </button>
              </span>
            )}
          </li>
        ))}
      </ul>
      <Confirm question={question} close={() => setQuestion(undefined)} />
    </Section>
  );
}
