import { apiRoute } from "../../../lib/web/api/route.ts";
import { healthResponse } from "../../../lib/web/health_only.ts";

export const handler = apiRoute({
  getHealth({ site = "" }, { state: { app, viewer } }) {
    const detailed = app.public || viewer === "owner";
    return healthResponse(app.health(detailed ? app.sites.get(site) : undefined), detailed);
  },
});
