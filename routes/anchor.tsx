import { page, type PageProps } from "fresh";
import type { VNode } from "preact";
import Anchor from "../islands/Anchor.tsx";
import type { SiteProps } from "../lib/ui/view.ts";
import { boatOf } from "../lib/web/commands.ts";
import { forSite } from "../lib/web/page_site.ts";
import { redirect } from "../lib/web/responses.ts";
import { siteProps } from "../lib/web/site_props.ts";

export const handler = forSite((ctx) =>
  ctx.state.viewer === "owner" ? page(siteProps(ctx, boatOf(ctx))) : redirect("login")
);

export default function AnchorPage({ data }: PageProps<SiteProps>): VNode {
  return <Anchor {...data} />;
}
