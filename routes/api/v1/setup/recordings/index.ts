import { apiRoute } from "../../../../../lib/web/api/route.ts";

export const handler = apiRoute({
  getRecordings: async ({ setup }) => ({ recordings: (await setup.help()).recordings() }),
});
