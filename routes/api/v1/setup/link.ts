import { apiRoute } from "../../../../lib/web/api/route.ts";
import { setupBody } from "../../../../lib/web/setup_access.ts";

export const handler = apiRoute({
  async putLink({ setup, who }, ctx) {
    const { revision, ...change } = await setupBody(ctx, "LinkChange");
    setup.link(change, { who, revision });
    return await setup.applied();
  },
});
