// Reading the query string. Each function throws an InputError that names the parameter.
import { type Context, HttpError } from "fresh";
import type { Withheld } from "../model/privacy/privacy.ts";
import { isMetricId } from "../model/reading.ts";
import { InputError, quoted } from "../util/errors.ts";
import { parseMoment } from "../util/moment.ts";
import { suggest } from "../util/suggest.ts";
import type { Site } from "../sites/site.ts";
import type { State } from "./state.ts";

export const MAX_QUERY_METRICS = 200;

export function siteOf({ url, state: { app } }: Pick<Context<State>, "url" | "state">): Site {
  const id = url.searchParams.get("site");
  const site = id ? app.sites.get(id) : app.sites.implied();
  if (site) return site;
  const ids = app.sites.all().map((site) => site.id);
  if (!id) throw new InputError(`There are several sites. Add ?site= with one of: ${ids.join(", ")}.`);
  throw new HttpError(
    404,
    `No site is called ${quoted(id)}. ${ids.length ? suggest(id, ids) : "None has connected yet."}`,
  );
}

const WITHHELD: Record<Withheld, string> = {
  position: "a position",
  address: "a network address",
  config: "a private metric",
};

/** The `metrics` parameter, without repeats. Throws if the viewer may not see one of them. */
export function metricsOf(ctx: Context<State>): string[] {
  const { url, state } = ctx;
  const given = url.searchParams.getAll("metrics").flatMap((list) => list.split(",")).map((id) => id.trim());
  const metrics = [...new Set(given.filter(Boolean))];
  if (metrics.length > MAX_QUERY_METRICS) throw new InputError(`The limit is ${MAX_QUERY_METRICS} metrics a request.`);
  for (const id of metrics) {
    if (!isMetricId(id)) {
      throw new InputError(`${quoted(id)} is not a metric. Write device.quantity, as in house.voltage.`);
    }
    const why = state.viewer !== "owner" && siteOf(ctx).bus.privacy.whyHidden(id);
    if (why) throw new HttpError(403, `${id} is ${WITHHELD[why]}, which only the owner may see. Log in.`);
  }
  return metrics;
}

/** `from` and `to` in Unix milliseconds. By default the range ends now, and is `span` long. */
export function rangeOf({ url, state }: Context<State>, site: Site, span: number): { from: number; to: number } {
  const now = state.app.clock.now();
  const read = (name: string) => {
    const text = url.searchParams.get(name);
    return text ? parseMoment(`"${name}"`, text, now, site.timezone) : undefined;
  };
  const to = read("to") ?? now + 1;
  const from = read("from") ?? Math.max(0, to - span);
  if (from > to) throw new InputError(`"from" is after "to". Swap them; "to" is now unless you give it.`);
  return { from, to };
}

export function choiceOf<T extends string>(
  { url }: Context<State>,
  name: string,
  choices: readonly T[],
  fallback: T,
): T {
  const text = url.searchParams.get(name)?.toLowerCase() || fallback;
  if (choices.includes(text as T)) return text as T;
  throw new InputError(`"${name}" cannot be ${quoted(text)}. Use one of: ${choices.join(", ")}.`);
}
