import { apiRoute } from "../../../../lib/web/api/route.ts";

export const handler = apiRoute({
  getSetup: ({ setup }) => setup.state(),
});
