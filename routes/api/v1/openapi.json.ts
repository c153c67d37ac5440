import { byMethod } from "../../../lib/web/methods.ts";
import { OPENAPI } from "../../../lib/web/openapi.ts";

export const handler = byMethod({
  GET: (): Response => Response.json(OPENAPI),
});
