import { type Context, HttpError } from "fresh";
import { byMethod } from "../../../../lib/web/methods.ts";
import { fleetOf } from "../../../../lib/web/signalk.ts";
import type { State } from "../../../../lib/web/state.ts";

export const handler = byMethod({
  async GET(ctx: Context<State>): Promise<Response> {
    const { treeAt } = await ctx.state.app.signalK();
    const found = treeAt(ctx.params.path?.split("/").filter(Boolean) ?? [], fleetOf(ctx));
    if (found !== undefined) return Response.json(found);
    throw new HttpError(404, "There is nothing at this path. /signalk/v1/api/vessels/self has all that there is.");
  },
});
