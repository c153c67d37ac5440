import type { Context } from "fresh";
import { siteOf } from "../../../../lib/web/query.ts";
import type { State } from "../../../../lib/web/state.ts";

export const handler = {
  GET(ctx: Context<State>): Response {
    const { panel, link } = siteOf(ctx).bus;
    return Response.json({ controls: [], writable: [], ...panel, stale: link?.status === "offline" });
  },
};
