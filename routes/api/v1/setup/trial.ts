import { apiRoute } from "../../../../lib/web/api/route.ts";
import { setupBody } from "../../../../lib/web/setup_access.ts";

export const handler = apiRoute({
  async trySource({ setup }, ctx) {
    const { source, replaces } = await setupBody(ctx, "SourceToTry");
    return await (await setup.help()).trial(source, replaces ?? undefined, ctx.req.signal);
  },
});
