// What the server puts into a site's pages, so that they show real numbers before any script has run.
import type { Context } from "fresh";
import { periodsBetween } from "../history/periods.ts";
import type { DashboardConfig } from "../model/panels.ts";
import { type Preset, PRESETS } from "../model/units.ts";
import { isBoat } from "../model/vessel.ts";
import type { Site } from "../sites/site.ts";
import type { SiteProps } from "../ui/view.ts";
import { sleep } from "../util/clock.ts";
import { labelOf } from "../util/words.ts";
import type { App, State } from "./state.ts";
import { stateFor, visibleDashboard, visibleOf } from "../viewers/visibility.ts";

/** Live numbers must not wait for a disk that hangs. */
const STORE_PATIENCE = 400;

/** A viewer's choice: in the address, for a kiosk, or else in a cookie. */
export function preferenceOf<T extends string>(
  { url, req }: Pick<Context<State>, "url" | "req">,
  name: string,
  choices: T[],
): T | undefined {
  const cookie = new RegExp(`(?:^|; *)skerry_${name}=(\\w+)`).exec(req.headers.get("cookie") ?? "")?.[1];
  return [url.searchParams.get(name)?.toLowerCase(), cookie].find((value): value is T => choices.includes(value as T));
}

export function chosenUnits(ctx: Context<State>): Preset | undefined {
  return preferenceOf(ctx, "units", Object.keys(PRESETS) as Preset[]);
}

export function titleOf({ id, name }: Site): string {
  return name === id ? labelOf(id) : name;
}

/** What links need to stay with a site. */
export function queryOf(app: App, site: Site): string {
  return app.sites.all().length > 1 ? `?site=${site.id}` : "";
}

/** Resolves to undefined if the store fails or is slow. */
export async function ifPrompt<T>({ clock }: App, answer: Promise<T>): Promise<T | undefined> {
  const done = new AbortController();
  const result = await Promise.race([answer.catch(() => undefined), sleep(clock, STORE_PATIENCE, done.signal)]);
  done.abort();
  return result ?? undefined;
}

/** The site's layouts, without what the viewer may not see. */
export function dashboardOf({ state: { app, viewer } }: Context<State>, site: Site): DashboardConfig {
  return visibleDashboard(viewer, app.dashboard(site), site.bus.privacy);
}

export function siteProps(ctx: Context<State>, site: Site): SiteProps {
  const { app, viewer } = ctx.state;
  const preset = chosenUnits(ctx);
  const state = stateFor(viewer, site.bus);
  const { notices, outputs, revision = "" } = app.health(site);
  return {
    name: titleOf(site),
    timezone: site.timezone,
    remote: site !== app.sites.own,
    owner: viewer === "owner",
    hasOwner: app.auth.hasOwner,
    query: queryOf(app, site),
    state,
    notices,
    outputs,
    revision,
    units: preset ? { preset } : { ...isBoat(state) && { preset: "nautical" }, ...app.dashboard(site).units },
  };
}

/** With today's energy and the forecast too, for pages that have panels. */
export async function panelProps(ctx: Context<State>, site: Site): Promise<SiteProps> {
  const { app, viewer } = ctx.state;
  const now = app.clock.now();
  const { edges } = periodsBetween(now, now + 1, "day", site.timezone);
  const [totals] = await ifPrompt(app, site.store.energy(edges)) ?? [];
  const [energy, reverse] = [totals?.energy, totals?.reverse].map((byMetric = {}) =>
    visibleOf(viewer, byMetric, site.bus.privacy)
  );
  const forecast = app.forecast(site);
  return {
    ...siteProps(ctx, site),
    today: { energy, reverse, to: totals ? edges[1] * 1000 : 0 },
    forecast: forecast.enabled ? forecast : undefined,
  };
}
