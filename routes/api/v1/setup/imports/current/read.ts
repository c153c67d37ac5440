import { apiRoute } from "../../../../../../lib/web/api/route.ts";
import { setupBody } from "../../../../../../lib/web/setup_access.ts";

export const handler = apiRoute({
  async readImportAgain({ setup }, ctx) {
    const [{ options, revision }, importer] = [await setupBody(ctx, "ImportOptions"), await setup.importer()];
    importer.readAgain(options, revision);
    return await importer.current();
  },
});
