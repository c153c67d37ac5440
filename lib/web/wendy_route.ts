import type { Context } from "fresh";
import type { Site } from "../sites/site.ts";
import type { Wendy } from "../wendy/mod.ts";
import { byMethod, type RouteHandler } from "./methods.ts";
import { siteOf } from "./query.ts";
import type { State } from "./state.ts";

/** The handler of one of Wendy's routes. */
export function wendyRoute(
  answer: (wendy: Wendy, site: Site, ctx: Context<State>) => Response | Promise<Response>,
): RouteHandler<State, Promise<Response>> {
  return byMethod({
    async GET(ctx: Context<State>) {
      const { sites, wendy } = ctx.state.app;
      // Wendy's tools cannot name a site, so among several they get the one that is Wendy's.
      const own = ctx.url.searchParams.has("site") ? undefined : sites.get("wendy");
      return answer(await wendy(), own ?? siteOf(ctx), ctx);
    },
  });
}
