import { apiRoute } from "../../../lib/web/api/route.ts";

export const handler = apiRoute({
  getOpenApi: async () => (await import("../../../lib/web/openapi.ts")).OPENAPI,
});
