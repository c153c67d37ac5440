import { stateFor } from "../../../lib/viewers/visibility.ts";
import { apiRoute } from "../../../lib/web/api/route.ts";

export const handler = apiRoute({
  getState: ({ site }, { state }) => stateFor(state.viewer, site.bus),
});
