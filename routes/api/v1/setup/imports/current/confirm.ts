import { apiRoute } from "../../../../../../lib/web/api/route.ts";
import { setupBody } from "../../../../../../lib/web/setup_access.ts";

export const handler = apiRoute({
  async confirmImport({ setup, who }, ctx) {
    const [{ revision }, importer] = [await setupBody(ctx, "ImportRevision"), await setup.importer()];
    importer.confirm(who, revision);
    return await importer.current();
  },
});
