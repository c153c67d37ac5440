// What a query means at a site: which site it is, what may be seen of it, and what times are meant.
import { type Context, HttpError } from "fresh";
import type { Withheld } from "../model/privacy/privacy.ts";
import { InputError, quoted } from "../util/errors.ts";
import { parseMoment } from "../util/moment.ts";
import { suggest } from "../util/suggest.ts";
import type { Site } from "../sites/site.ts";
import type { Viewer } from "../viewers/visibility.ts";
import * as parameter from "./api/parameters.ts";
import type { State } from "./state.ts";

/** @deprecated Import it from lib/web/api/parameters.ts. */
export { MAX_QUERY_METRICS } from "./api/parameters.ts";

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

/** Throws if the viewer may not see one of the metrics. */
export function requireVisible(metrics: string[], viewer: Viewer, { bus }: Site): void {
  for (const id of viewer === "owner" ? [] : metrics) {
    const why = bus.privacy.whyHidden(id);
    if (why) throw new HttpError(403, `${id} is ${WITHHELD[why]}, which only the owner may see. Log in.`);
  }
}

/** `from` and `to` in Unix milliseconds. By default the range ends now, and is `span` long. */
export function rangeBetween(
  given: { from?: string; to?: string },
  { timezone }: Site,
  now: number,
  span: number,
): { from: number; to: number } {
  const to = given.to ? parseMoment('"to"', given.to, now, timezone) : now + 1;
  const from = given.from ? parseMoment('"from"', given.from, now, timezone) : Math.max(0, to - span);
  if (from > to) throw new InputError(`"from" is after "to". Swap them; "to" is now unless you give it.`);
  return { from, to };
}

/** @deprecated Give the operation a parameter from lib/web/api/parameters.ts, and call `requireVisible`. */
export function metricsOf(ctx: Context<State>): string[] {
  const ids = parameter.readParameter(ctx, "metrics", parameter.metrics(""));
  if (ids.length && ctx.state.viewer !== "owner") requireVisible(ids, ctx.state.viewer, siteOf(ctx));
  return ids;
}

/** @deprecated Give the operation a `range` from lib/web/api/parameters.ts, and call `rangeBetween`. */
export function rangeOf({ url, state }: Context<State>, site: Site, span: number): { from: number; to: number } {
  const [from, to] = ["from", "to"].map((name) => url.searchParams.get(name) ?? undefined);
  return rangeBetween({ from, to }, site, state.app.clock.now(), span);
}

/** @deprecated Give the operation a `choice` from lib/web/api/parameters.ts. */
export function choiceOf<T extends string>(ctx: Context<State>, name: string, choices: readonly T[], fallback: T): T {
  return parameter.readParameter(ctx, name, parameter.choice(name, choices, fallback, ""));
}
