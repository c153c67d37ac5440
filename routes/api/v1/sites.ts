import type { Context } from "fresh";
import { byMethod } from "../../../lib/web/methods.ts";
import { siteSummaries } from "../../../lib/web/site_summaries.ts";
import type { State } from "../../../lib/web/state.ts";

export const handler = byMethod({
  GET({ state }: Context<State>): Response {
    return Response.json(siteSummaries(state));
  },
});
