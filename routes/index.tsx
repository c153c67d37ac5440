import { type Context, page, type PageProps, type PageResponse } from "fresh";
import type { VNode } from "preact";
import Dashboard, { type DashboardProps } from "../islands/Dashboard.tsx";
import { siteOf } from "../lib/web/query.ts";
import type { State } from "../lib/web/state.ts";
import { visibleState } from "../lib/web/visibility.ts";

export const handler = {
  GET(ctx: Context<State>): PageResponse<DashboardProps> {
    const { name, timezone, bus } = siteOf(ctx);
    const { app, viewer } = ctx.state;
    return page({ name, timezone, state: visibleState(viewer, bus.state()), notices: app.health().notices });
  },
};

export default function Home({ data }: PageProps<DashboardProps>): VNode {
  return <Dashboard {...data} />;
}
