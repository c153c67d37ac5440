import type { Context } from "fresh";
import { boatOf } from "../../../../lib/web/commands.ts";
import { byMethod } from "../../../../lib/web/methods.ts";
import type { State } from "../../../../lib/web/state.ts";

export const handler = byMethod({
  async GET(ctx: Context<State>): Promise<Response> {
    const { store } = boatOf(ctx);
    const { trackOf } = await import("../../../../lib/history/track.ts");
    return Response.json({ legs: await trackOf(store, ctx.state.app.clock.now()) });
  },
});
