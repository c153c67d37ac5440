import { type Context, page, type PageProps, type PageResponse } from "fresh";
import type { VNode } from "preact";
import SiteTable from "../islands/SiteTable.tsx";
import type { SiteList } from "../lib/model/state.ts";
import { byMethod } from "../lib/web/methods.ts";
import { siteSummaries } from "../lib/web/site_summaries.ts";
import type { State } from "../lib/web/state.ts";

export const handler = byMethod({
  GET: ({ state }: Context<State>): PageResponse<SiteList> => page(siteSummaries(state)),
});

export default function SitesPage({ data }: PageProps<SiteList>): VNode {
  return <SiteTable {...data} />;
}
