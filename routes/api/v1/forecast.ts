import type { Context } from "fresh";
import { byMethod } from "../../../lib/web/methods.ts";
import { siteOf } from "../../../lib/web/query.ts";
import type { State } from "../../../lib/web/state.ts";

export const handler = byMethod({
  GET: (ctx: Context<State>): Response => Response.json(ctx.state.app.forecast(siteOf(ctx))),
});
