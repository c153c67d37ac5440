import { apiRoute } from "../../../lib/web/api/route.ts";
import { siteSummaries } from "../../../lib/web/site_summaries.ts";

export const handler = apiRoute({
  getSites: (_, { state }) => siteSummaries(state),
});
