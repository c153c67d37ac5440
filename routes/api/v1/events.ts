import type { Context } from "fresh";
import { byMethod } from "../../../lib/web/methods.ts";
import { siteOf } from "../../../lib/web/query.ts";
import { eventStream } from "../../../lib/viewers/streamed_answers.ts";
import type { State } from "../../../lib/web/state.ts";

export const handler = byMethod({
  GET(ctx: Context<State>): Response {
    const { req, state } = ctx;
    const { events } = siteOf(ctx);
    return eventStream(req, () => events.open(state.viewer, req.headers.get("last-event-id")));
  },
});
