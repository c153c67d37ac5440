import { type Context, HttpError } from "fresh";
import { byMethod } from "../../lib/web/methods.ts";
import { isUpgrade } from "../../lib/web/requests.ts";
import type { State } from "../../lib/web/state.ts";

export const handler = byMethod({
  async GET(ctx: Context<State>): Promise<Response> {
    const { auth, ingest, wendy } = ctx.state.app;
    const { headers } = ctx.req;
    // A token in the address opens a WebSocket in Wendy's protocol, and nothing else.
    const isWendy = isUpgrade(ctx.req) && ctx.url.searchParams.has("token") && !headers.has("authorization");
    const allowed = await auth.requireSender(ctx, isWendy ? ctx.url.searchParams.get("token")! : undefined)
      .catch((error) => {
        // Wendy's own answer where there is no secret.
        throw isWendy && error.status === 403 ? new HttpError(503, error.message) : error;
      });
    if (!isUpgrade(ctx.req)) {
      throw new HttpError(
        426,
        "This address takes a WebSocket from a Skerry source. A proxy must pass the upgrade on.",
      );
    }
    return isWendy ? (await wendy()).accept(ctx.req, allowed) : ingest.accept(ctx.req, allowed);
  },
});
