import type { Context } from "fresh";
import { byMethod } from "../../../../lib/web/methods.ts";
import { requireOwner } from "../../../../lib/web/owner.ts";
import type { State } from "../../../../lib/web/state.ts";

export const handler = byMethod({
  GET({ state }: Context<State>): Response {
    requireOwner(state);
    return Response.json({ notifiers: state.app.notifiers.status() });
  },
});
