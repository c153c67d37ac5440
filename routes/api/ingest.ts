import { type Context, HttpError } from "fresh";
import type { State } from "../../lib/web/state.ts";

export const handler = {
  async GET(ctx: Context<State>): Promise<Response> {
    const { auth, ingest } = ctx.state.app;
    const allowed = await auth.requireSender(ctx);
    const { headers } = ctx.req;
    if (
      headers.get("upgrade")?.toLowerCase() !== "websocket" || !/upgrade/i.test(headers.get("connection") ?? "") ||
      !headers.has("sec-websocket-key")
    ) {
      throw new HttpError(
        426,
        "This address takes a WebSocket from a Skerry source. A proxy must pass the upgrade on.",
      );
    }
    return ingest.accept(ctx.req, allowed);
  },
};
