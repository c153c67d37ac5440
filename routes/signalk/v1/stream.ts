import { type Context, HttpError } from "fresh";
import { byMethod } from "../../../lib/web/methods.ts";
import { isUpgrade } from "../../../lib/web/requests.ts";
import { fleetOf, tokenFor } from "../../../lib/web/signalk.ts";
import type { State } from "../../../lib/web/state.ts";

export const handler = byMethod({
  async GET(ctx: Context<State>): Promise<Response> {
    if (!isUpgrade(ctx.req)) {
      throw new HttpError(426, "This address takes a WebSocket. A proxy must pass the upgrade on.");
    }
    const { streams } = await ctx.state.app.signalK();
    // Once it is upgraded, a request can no longer be read.
    const caller = {
      url: ctx.url,
      state: ctx.state,
      req: new Request(ctx.url, { headers: ctx.req.headers }),
      info: { ...ctx.info, remoteAddr: ctx.info.remoteAddr },
    };
    return streams.accept(ctx.req, fleetOf(ctx), async (password) => {
      const token = await tokenFor(password, caller);
      return [fleetOf(caller, "owner"), token];
    });
  },
});
