import { OPENAPI } from "../../../lib/web/openapi.ts";

export const handler = {
  GET: (): Response => Response.json(OPENAPI),
};
