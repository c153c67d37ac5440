// Signal K's view of the app, and its ways of logging in.
import { type Context, HttpError } from "fresh";
import type { Fleet, Vessel } from "../outputs/signalk/server.ts";
import type { Site } from "../sites/site.ts";
import { siteOf } from "./query.ts";
import type { State } from "./state.ts";
import { stateFor, type Viewer } from "../viewers/visibility.ts";

/** On a display every site is a vessel. Its own is the one in `?site=`, or else the first. */
export function fleetOf(ctx: Pick<Context<State>, "url" | "state">, viewer: Viewer = ctx.state.viewer): Fleet {
  const { sites } = ctx.state.app;
  const vesselOf = (site: Site): Vessel => ({
    id: site.id,
    name: site.name,
    state: () => stateFor(viewer, site.bus),
  });
  const self = ctx.url.searchParams.has("site") || sites.implied() ? siteOf(ctx) : sites.all()[0];
  return { key: viewer, self: vesselOf(self), all: () => (sites.all().length ? sites.all() : [self]).map(vesselOf) };
}

/** Resolves to a token. Any user name will do. */
export async function tokenFor(
  password: unknown,
  ctx: Pick<Context<State>, "req" | "info" | "state">,
): Promise<string> {
  const token = await ctx.state.app.auth.beginSession(String(password), ctx);
  if (token) return token;
  throw new HttpError(401, "That password is wrong. Give the owner's SKERRY_PASSWORD.");
}
