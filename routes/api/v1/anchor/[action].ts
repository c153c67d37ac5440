import { apiRoute } from "../../../../lib/web/api/route.ts";
import { answerTo, boatOf, optionsOf } from "../../../../lib/web/commands.ts";

export const handler = apiRoute({
  async changeAnchor({ action }, ctx) {
    boatOf(ctx);
    return await answerTo(ctx, { type: "anchor", action, options: await optionsOf(ctx) });
  },
});
