import { type Context, HttpError } from "fresh";
import { tallyPart } from "../lib/tally/part.ts";
import { byMethod } from "../lib/web/methods.ts";
import type { State } from "../lib/web/state.ts";

export const handler = byMethod({
  POST(ctx: Context<State>): Response {
    const tally = ctx.state.app.parts.find(tallyPart);
    if (!tally) throw new HttpError(404, "This site keeps no tally.");
    return Response.json(++tally.count);
  },
});
