import type { Context } from "fresh";
import { byMethod } from "../../../../lib/web/methods.ts";
import { siteOf } from "../../../../lib/web/query.ts";
import type { State } from "../../../../lib/web/state.ts";
import { visiblePanel } from "../../../../lib/viewers/visibility.ts";

export const handler = byMethod({
  GET(ctx: Context<State>): Response {
    const { panel = { controls: [], writable: [] }, link, privacy } = siteOf(ctx).bus;
    return Response.json({ ...visiblePanel(ctx.state.viewer, panel, privacy), stale: link?.status === "offline" });
  },
});
