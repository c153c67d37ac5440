import { apiRoute } from "../../../lib/web/api/route.ts";
import { withProgress } from "../../../lib/web/progress_lines.ts";
import { setupBody } from "../../../lib/web/setup_access.ts";

export const handler = apiRoute({
  async scan({ setup, Accept }, ctx) {
    const run = (await setup.help()).prepareScan(await setupBody(ctx, "ScanToRun"));
    if (Accept?.includes("application/x-ndjson")) return await withProgress(run, ctx.req.signal, ctx.state.app.log);
    return await run(() => {}, ctx.req.signal);
  },
});
