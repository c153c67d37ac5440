import { apiRoute } from "../../../../../lib/web/api/route.ts";

export const handler = apiRoute({
  getTraffic: async ({ setup, source, after = 0 }) => (await setup.help()).traffic(source, after),
});
