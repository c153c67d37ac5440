import { apiRoute } from "../../../../lib/web/api/route.ts";
import { download } from "../../../../lib/web/responses.ts";

export const handler = apiRoute({
  async getDiagnostics({ setup }, { state }) {
    const report = await (await setup.help()).diagnostics(state.app.health(), setup.state());
    return download(`${JSON.stringify(report, null, 2)}\n`, "skerry-diagnostics.json", "application/json");
  },
});
