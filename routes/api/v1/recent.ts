import type { Context } from "fresh";
import { metricsOf, siteOf } from "../../../lib/web/query.ts";
import type { State } from "../../../lib/web/state.ts";
import { maySee } from "../../../lib/web/visibility.ts";

export const handler = {
  GET(ctx: Context<State>): Response {
    const metrics = metricsOf(ctx);
    const wanted = (id: string) => metrics.length ? metrics.includes(id) : maySee(ctx.state.viewer, id);
    return Response.json({ series: siteOf(ctx).bus.recent(wanted) });
  },
};
