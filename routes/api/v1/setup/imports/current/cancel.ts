import { apiRoute } from "../../../../../../lib/web/api/route.ts";
import { setupBody } from "../../../../../../lib/web/setup_access.ts";

export const handler = apiRoute({
  async cancelImport({ setup }, ctx) {
    const [{ revision }, importer] = [await setupBody(ctx, "ImportRevision"), await setup.importer()];
    await importer.cancel(revision);
    return await importer.current();
  },
});
