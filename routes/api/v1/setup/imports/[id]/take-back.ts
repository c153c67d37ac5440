import { apiRoute } from "../../../../../../lib/web/api/route.ts";
import { setupBody } from "../../../../../../lib/web/setup_access.ts";

export const handler = apiRoute({
  async takeBackImport({ setup, who, site, id }, ctx) {
    const [{ time }, importer] = [await setupBody(ctx, "ImportToTakeBack"), await setup.importer()];
    await importer.takeBack(site, id, who, time);
    return await importer.current();
  },
});
