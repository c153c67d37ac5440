import type { Context } from "fresh";
import { siteOf } from "../../../lib/web/query.ts";
import type { State } from "../../../lib/web/state.ts";

export const handler = {
  GET(ctx: Context<State>): Response {
    const { req, state } = ctx;
    const { events } = siteOf(ctx);
    return new Response(req.method === "HEAD" ? null : events.open(state.viewer, req.headers.get("last-event-id")), {
      headers: {
        "content-type": "text/event-stream",
        // These keep proxies from holding events back.
        "cache-control": "no-store, no-transform",
        "x-accel-buffering": "no",
      },
    });
  },
};
