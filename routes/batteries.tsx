import { page, type PageProps } from "fresh";
import type { VNode } from "preact";
import Batteries from "../islands/Batteries.tsx";
import type { SiteProps } from "../lib/ui/view.ts";
import { forSite } from "../lib/web/page_site.ts";
import { siteProps } from "../lib/web/site_props.ts";

export const handler = forSite((ctx, site) => page(siteProps(ctx, site)));

export default function BatteriesPage({ data }: PageProps<SiteProps>): VNode {
  return <Batteries {...data} />;
}
