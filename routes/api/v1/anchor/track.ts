import { apiRoute } from "../../../../lib/web/api/route.ts";
import { boatOf } from "../../../../lib/web/commands.ts";

export const handler = apiRoute({
  async getTrack(_, ctx) {
    const { store } = boatOf(ctx);
    const { trackOf } = await import("../../../../lib/history/track.ts");
    return { legs: await trackOf(store, ctx.state.app.clock.now()) };
  },
});
