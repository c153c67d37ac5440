import { visiblePanel } from "../../../../lib/viewers/visibility.ts";
import { apiRoute } from "../../../../lib/web/api/route.ts";

export const handler = apiRoute({
  getControls({ site }, { state }) {
    const { panel = { controls: [], writable: [] }, link, privacy } = site.bus;
    return { ...visiblePanel(state.viewer, panel, privacy), stale: link?.status === "offline" };
  },
});
