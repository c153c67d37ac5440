import type { Context } from "fresh";
import type { Site } from "../sites/site.ts";
import { byMethod, type RouteHandler } from "./methods.ts";
import { siteOf } from "./query.ts";
import { redirect } from "./responses.ts";
import type { State } from "./state.ts";

/** A handler for a page of one site. On a display with several, a visitor who has named none is sent to choose. */
export function forSite<T>(render: (ctx: Context<State>, site: Site) => T): RouteHandler<State, T | Response> {
  return byMethod({
    GET: (ctx: Context<State>) =>
      ctx.url.searchParams.get("site") || ctx.state.app.sites.implied() ? render(ctx, siteOf(ctx)) : redirect("sites"),
  });
}
