import { apiRoute } from "../../../lib/web/api/route.ts";

export const handler = apiRoute({
  getSourceTypes: async () => ({ types: (await import("../../../lib/setup/forms.ts")).sourceForms() }),
});
