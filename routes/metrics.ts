import type { Context } from "fresh";
import { byMethod } from "../lib/web/methods.ts";
import { siteOf } from "../lib/web/query.ts";
import type { State } from "../lib/web/state.ts";
import { stateFor } from "../lib/viewers/visibility.ts";

export const handler = byMethod({
  async GET(ctx: Context<State>): Promise<Response> {
    const { app, viewer } = ctx.state;
    const { exposition } = await import("../lib/outputs/prometheus.ts");
    const sites = (ctx.url.searchParams.has("site") ? [siteOf(ctx)] : app.sites.all()).map(({ bus, health }) => ({
      state: stateFor(viewer, bus),
      devices: bus.devices(),
      failures: bus.link ? {} : bus.failures(),
      history: health().history,
    }));
    return new Response(exposition(app.health(), sites), {
      headers: { "content-type": "text/plain; version=0.0.4; charset=utf-8" },
    });
  },
});
