import type { Context } from "fresh";
import type { State } from "../../../lib/web/state.ts";

export const handler = {
  GET({ state: { app, viewer } }: Context<State>): Response {
    const health = app.health();
    const { ok, version, role } = health;
    // Open even on a private site, for uptime checks, but then without the details.
    const brief = { ok, version, role, error: ok ? undefined : "History is not being saved. Log in to see why." };
    return Response.json(app.public || viewer === "owner" ? health : brief, { status: ok ? 200 : 503 });
  },
};
