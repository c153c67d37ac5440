import { type Context, page, type PageProps, type PageResponse } from "fresh";
import type { VNode } from "preact";
import BoatDashboard from "../islands/BoatDashboard.tsx";
import Dashboard from "../islands/Dashboard.tsx";
import SiteTable from "../islands/SiteTable.tsx";
import type { SiteList } from "../lib/model/state.ts";
import { isBoat } from "../lib/model/vessel.ts";
import type { DashboardProps } from "../lib/ui/Board.tsx";
import { FirstDevice, isBlank } from "../lib/ui/setup/FirstDevice.tsx";
import { byMethod } from "../lib/web/methods.ts";
import { siteOf } from "../lib/web/query.ts";
import { dashboardOf, panelProps } from "../lib/web/site_props.ts";
import { siteSummaries } from "../lib/web/site_summaries.ts";
import type { State } from "../lib/web/state.ts";

export const handler = byMethod({
  async GET(ctx: Context<State>): Promise<PageResponse<DashboardProps | SiteList>> {
    const { app } = ctx.state;
    // A display with no site yet, or with several, opens on its list.
    if (!ctx.url.searchParams.get("site") && !app.sites.own && app.sites.all().length !== 1) {
      return page(siteSummaries(ctx.state));
    }
    const site = siteOf(ctx);
    return page({ ...await panelProps(ctx, site), panels: dashboardOf(ctx, site).panels });
  },
});

export default function Home({ data, state }: PageProps<DashboardProps | SiteList, State>): VNode {
  if ("sites" in data) return <SiteTable {...data} />;
  if (state.app.setup && !data.panels && isBlank(data)) return <FirstDevice name={data.name} />;
  const hasInstruments = isBoat(data.state) || data.panels?.some(({ type }) => type === "instruments");
  return hasInstruments ? <BoatDashboard {...data} /> : <Dashboard {...data} />;
}
