import { apiRoute } from "../../../../lib/web/api/route.ts";

export const handler = apiRoute({
  getLog: async ({ setup, after = 0 }) => ({ lines: (await setup.help()).log(after) }),
});
