import { apiRoute } from "../../../../lib/web/api/route.ts";
import { setupBody } from "../../../../lib/web/setup_access.ts";

export const handler = apiRoute({
  async undoConfig({ setup, who }, ctx) {
    setup.editor.undo({ who, ...await setupBody(ctx, "Undo") });
    return await setup.applied();
  },
});
