import { apiRoute } from "../../../../lib/web/api/route.ts";

export const handler = apiRoute({
  getForms: async () => (await import("../../../../lib/setup/forms.ts")).otherForms(),
});
