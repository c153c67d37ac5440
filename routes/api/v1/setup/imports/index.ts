import { apiRoute } from "../../../../../lib/web/api/route.ts";
import { uploadOf } from "../../../../../lib/web/setup_access.ts";

export const handler = apiRoute({
  getImports: async ({ setup, site }) => await (await setup.importer()).list(site),
  async uploadImport({ setup, site, name, device }, ctx) {
    const importer = await setup.importer();
    await importer.upload(site, uploadOf(ctx), name, device ? { device } : {});
    return await importer.current();
  },
});
