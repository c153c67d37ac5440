import type { Context } from "fresh";
import { byMethod } from "../../../../lib/web/methods.ts";
import { siteOf } from "../../../../lib/web/query.ts";
import type { State } from "../../../../lib/web/state.ts";
import { visibleAlarms } from "../../../../lib/viewers/visibility.ts";

export const handler = byMethod({
  GET(ctx: Context<State>): Response {
    const { alarms, bus } = siteOf(ctx);
    return Response.json({ events: visibleAlarms(ctx.state.viewer, alarms.log(), bus.privacy) });
  },
});
