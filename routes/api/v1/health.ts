import type { Context } from "fresh";
import { healthResponse } from "../../../lib/web/health_only.ts";
import { byMethod } from "../../../lib/web/methods.ts";
import type { State } from "../../../lib/web/state.ts";

export const handler = byMethod({
  GET({ url, state: { app, viewer } }: Context<State>): Response {
    const detailed = app.public || viewer === "owner";
    return healthResponse(
      app.health(detailed ? app.sites.get(url.searchParams.get("site") ?? "") : undefined),
      detailed,
    );
  },
});
