import { type Context, HttpError } from "fresh";
import { quoted } from "../../../../../lib/util/errors.ts";
import { byMethod } from "../../../../../lib/web/methods.ts";
import { requireOwner } from "../../../../../lib/web/owner.ts";
import type { State } from "../../../../../lib/web/state.ts";

export const handler = byMethod({
  async POST({ state, params }: Context<State>): Promise<Response> {
    requireOwner(state);
    const sending = state.app.notifiers.test(params.id);
    if (!sending) {
      throw new HttpError(404, `No notifier is called ${quoted(params.id)}. GET /api/v1/notifiers lists them.`);
    }
    const problem = await sending;
    if (problem) throw new HttpError(502, `The test message was not delivered. ${problem}`);
    return new Response(null, { status: 204 });
  },
});
