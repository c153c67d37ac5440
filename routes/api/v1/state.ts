import type { Context } from "fresh";
import { byMethod } from "../../../lib/web/methods.ts";
import { siteOf } from "../../../lib/web/query.ts";
import type { State } from "../../../lib/web/state.ts";
import { stateFor } from "../../../lib/viewers/visibility.ts";

export const handler = byMethod({
  GET(ctx: Context<State>): Response {
    return Response.json(stateFor(ctx.state.viewer, siteOf(ctx).bus));
  },
});
