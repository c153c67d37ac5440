import { page, type PageProps } from "fresh";
import type { VNode } from "preact";
import Devices, { type DevicesProps } from "../islands/Devices.tsx";
import { FirstDevice, isBlank } from "../lib/ui/setup/FirstDevice.tsx";
import { forSite } from "../lib/web/page_site.ts";
import { chosenUnits, siteProps } from "../lib/web/site_props.ts";
import type { State } from "../lib/web/state.ts";

export const handler = forSite((ctx, site) =>
  page<DevicesProps>({ ...siteProps(ctx, site), chosenUnits: chosenUnits(ctx) })
);

export default function DevicesPage({ data, state }: PageProps<DevicesProps, State>): VNode {
  return state.app.setup && isBlank(data) ? <FirstDevice name="Devices" /> : <Devices {...data} />;
}
