import { eventStream } from "../../../lib/viewers/streamed_answers.ts";
import { apiRoute } from "../../../lib/web/api/route.ts";

export const handler = apiRoute({
  getEvents: ({ site, "Last-Event-ID": lastId }, { req, state }) =>
    eventStream(req, () => site.events.open(state.viewer, lastId ?? null)),
});
