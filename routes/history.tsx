import { page, type PageProps } from "fresh";
import type { VNode } from "preact";
import History, { type HistoryProps } from "../islands/History.tsx";
import { unitsOf } from "../lib/model/device.ts";
import { forSite } from "../lib/web/page_site.ts";
import { chosenUnits, dashboardOf, ifPrompt, siteProps } from "../lib/web/site_props.ts";
import { visibleHistory } from "../lib/viewers/visible_history.ts";

export const handler = forSite(async (ctx, site) => {
  const kept = unitsOf(await ifPrompt(ctx.state.app, visibleHistory(ctx.state.viewer, site).devices()) ?? []);
  const props = siteProps(ctx, site);
  const { metrics } = props.state;
  // States are words, and have no line.
  const drawable = [...Object.entries(metrics).map(([id, { unit }]) => [id, unit]), ...kept].filter(([id]) =>
    typeof metrics[id]?.value !== "string"
  );
  return page<HistoryProps>({
    ...props,
    stored: Object.fromEntries(drawable),
    search: ctx.url.search,
    chosenUnits: chosenUnits(ctx),
    flows: dashboardOf(ctx, site).energy,
  });
});

export default function HistoryPage({ data }: PageProps<HistoryProps>): VNode {
  return <History {...data} />;
}
