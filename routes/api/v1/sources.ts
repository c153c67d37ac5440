import { apiRoute } from "../../../lib/web/api/route.ts";
import { setupBody } from "../../../lib/web/setup_access.ts";

export const handler = apiRoute({
  async addSource({ setup, who }, ctx) {
    setup.editor.edit([{ op: "add", path: ["sources"], value: await setupBody(ctx, "SourceEntry") }], { who });
    return await setup.applied();
  },
});
