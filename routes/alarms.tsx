import { page, type PageProps } from "fresh";
import type { VNode } from "preact";
import Alarms, { type AlarmsProps } from "../islands/Alarms.tsx";
import { forSite } from "../lib/web/page_site.ts";
import { siteProps } from "../lib/web/site_props.ts";
import { visibleAlarms } from "../lib/viewers/visibility.ts";

export const handler = forSite((ctx, site) => {
  const props = siteProps(ctx, site);
  const notifiers = props.owner ? ctx.state.app.notifiers.status() : undefined;
  const alarms = visibleAlarms(ctx.state.viewer, site.alarms.list(), site.bus.privacy);
  const events = visibleAlarms(ctx.state.viewer, site.alarms.log(), site.bus.privacy);
  const { setup, sites } = ctx.state.app;
  const adds = props.owner && setup ? { alarms: site === sites.own, notifiers: true } : undefined;
  return page<AlarmsProps>({ ...props, alarms, events, notifiers, adds });
});

export default function AlarmsPage({ data }: PageProps<AlarmsProps>): VNode {
  return <Alarms {...data} />;
}
