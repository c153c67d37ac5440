import { type Context, page, type PageProps, type PageResponse } from "fresh";
import type { VNode } from "preact";
import Dashboard, { type DashboardProps } from "../islands/Dashboard.tsx";
import SiteTable from "../islands/SiteTable.tsx";
import type { SiteList } from "../lib/model/state.ts";
import { siteOf } from "../lib/web/query.ts";
import { siteSummaries } from "../lib/web/site_summaries.ts";
import type { State } from "../lib/web/state.ts";
import { visibleState } from "../lib/web/visibility.ts";

export const handler = {
  GET(ctx: Context<State>): PageResponse<DashboardProps | SiteList> {
    const { app, viewer } = ctx.state;
    // A display with no site yet, or with several, opens on its list.
    if (!ctx.url.searchParams.get("site") && !app.sites.own && app.sites.all().length !== 1) {
      return page(siteSummaries(ctx.state));
    }
    const site = siteOf(ctx);
    const { name, timezone, bus } = site;
    return page({
      name,
      timezone,
      remote: site !== app.sites.own,
      state: visibleState(viewer, bus.state()),
      notices: app.health(site).notices,
    });
  },
};

export default function Home({ data }: PageProps<DashboardProps | SiteList>): VNode {
  return "sites" in data ? <SiteTable {...data} /> : <Dashboard {...data} />;
}
