import type { Context } from "fresh";
import { byMethod } from "../../../lib/web/methods.ts";
import { choiceOf, metricsOf, siteOf } from "../../../lib/web/query.ts";
import type { State } from "../../../lib/web/state.ts";
import { maySee } from "../../../lib/viewers/visibility.ts";

export const handler = byMethod({
  GET(ctx: Context<State>): Response {
    const metrics = metricsOf(ctx);
    const { bus } = siteOf(ctx);
    const wanted = (id: string) => metrics.length ? metrics.includes(id) : maySee(ctx.state.viewer, id, bus.privacy);
    const series = bus.recent(wanted);
    if (choiceOf(ctx, "times", ["whole", "steps"], "whole") === "steps") {
      for (const points of Object.values(series)) {
        points.time = points.time.map((time, i, all) => time - (all[i - 1] ?? 0));
      }
    }
    return Response.json({ series });
  },
});
