import type { Field } from "../fields/fields.ts";
import { END_OF_TIME } from "../util/duration.ts";
import { InputError, quoted } from "../util/errors.ts";
import { parseMoment } from "../util/moment.ts";
import { closest } from "../util/suggest.ts";

/** Reads a flag's value by the rules of a config field. */
export function readFlag<T>(flag: string, field: Field<T>, text: string): T {
  const result = field.safeParse(text);
  if (!result.success) throw new InputError(`${flag}: ${result.error.issues[0].message}`);
  return result.data;
}

/** --from and --to in Unix seconds; by default all of time. */
export function readRange(options: { from?: string; to?: string }, timezone: string): [from: number, to: number] {
  const now = Date.now();
  const from = options.from === undefined ? 0 : parseMoment("--from", options.from, now, timezone);
  const to = options.to === undefined ? END_OF_TIME : parseMoment("--to", options.to, now, timezone);
  if (from > to) throw new InputError("--from is after --to. Swap them.");
  return [Math.ceil(from / 1000), Math.ceil(to / 1000)];
}

/** The metrics that --metrics names, of those that history has; by default all. */
export function readMetrics(list: string | undefined, known: string[]): string[] {
  const chosen = list?.split(",").map((id) => id.trim()).filter(Boolean).flatMap((id) => {
    const matches = known.filter((metric) => id.endsWith(".*") ? metric.startsWith(id.slice(0, -1)) : metric === id);
    if (matches.length) return matches;
    const near = closest(id, known);
    const advice = near ? `Did you mean ${near}?` : `The first line of "skerry export" lists those that it has.`;
    throw new InputError(`History has no metric ${quoted(id)}. ${advice}`);
  });
  if (chosen?.length === 0) throw new InputError("--metrics is empty. Name some, or leave it out for all.");
  return [...new Set(chosen ?? known)];
}
