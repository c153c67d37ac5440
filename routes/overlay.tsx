import { page, type PageProps } from "fresh";
import type { VNode } from "preact";
import Overlay, { type OverlayProps } from "../islands/Overlay.tsx";
import { toName } from "../lib/model/reading.ts";
import { nameOfPanel, OVERLAY_PANELS } from "../lib/ui/overlay_layout.ts";
import { InputError, quoted } from "../lib/util/errors.ts";
import { suggest } from "../lib/util/suggest.ts";
import { forSite } from "../lib/web/page_site.ts";
import { dashboardOf, panelProps } from "../lib/web/site_props.ts";

const KEY_COLOURS = new Map([["magenta", "ff00ff"], ["green", "00ff00"], ["blue", "0000ff"]]);

export const handler = forSite(async (ctx, site) => {
  const params = ctx.url.searchParams;
  const configured = dashboardOf(ctx, site).overlay;
  const names = ctx.state.app.dashboard(site).overlay?.map(nameOfPanel) ?? OVERLAY_PANELS;
  const chosen = params.has("panels")
    ? [...new Set(params.get("panels")!.split(",").map(toName).filter(Boolean))]
    : undefined;
  const unknown = chosen?.find((name) => !names.includes(name));
  if (unknown) throw new InputError(`The overlay has no panel ${quoted(unknown)}. ${suggest(unknown, names)}`);

  const scale = Number(params.get("scale")?.replace(",", ".") || 1);
  if (!(scale >= 0.25 && scale <= 3)) {
    throw new InputError(`"scale" is the size of the type. Use a number from 0.25 to 3.`);
  }
  const key = params.get("chroma")?.toLowerCase().replace("#", "");
  const digits = KEY_COLOURS.get(key!) ?? key;
  // A # in an address cuts it off there, which leaves this empty.
  if (digits !== undefined && !/^([0-9a-f]{3}){1,2}$/.test(digits)) {
    throw new InputError(`"chroma" is a colour. Use magenta, green, blue, or six hex digits without the #.`);
  }
  return page<OverlayProps>({
    ...await panelProps(ctx, site),
    configured,
    chosen,
    scale,
    chroma: digits && `#${digits}`,
  });
});

export default function OverlayPage({ data }: PageProps<OverlayProps>): VNode {
  return <Overlay {...data} />;
}
