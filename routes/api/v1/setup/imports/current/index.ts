import { apiRoute } from "../../../../../../lib/web/api/route.ts";

export const handler = apiRoute({
  getCurrentImport: async ({ setup }) => await (await setup.importer()).current(),
});
