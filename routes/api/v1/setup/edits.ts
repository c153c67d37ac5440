import { apiRoute } from "../../../../lib/web/api/route.ts";
import { setupBody } from "../../../../lib/web/setup_access.ts";

export const handler = apiRoute({
  async editConfig({ setup, who }, ctx) {
    const { edits, revision } = await setupBody(ctx, "Edits");
    setup.editor.edit(edits, { who, revision });
    return await setup.applied();
  },
});
