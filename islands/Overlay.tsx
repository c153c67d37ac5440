import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import type { Panel } from "../lib/model/panels.ts";
import { chartedIn } from "../lib/ui/auto_layout.ts";
import { InstrumentsPanel } from "../lib/ui/boat/InstrumentsPanel.tsx";
import { overlayPanels } from "../lib/ui/overlay_layout.ts";
import { AnyPanel } from "../lib/ui/panels/AnyPanel.tsx";
import { type SiteProps, useLiveView, ViewContext } from "../lib/ui/view.ts";

export interface OverlayProps extends SiteProps {
  configured?: Panel[];
  chosen?: string[];
  scale: number;
  /** `#rrggbb`, for a mixer that keys a colour and cannot take transparency. */
  chroma?: string;
}

const isWide = ({ type }: Panel) => type === "chart" || type === "forecast" || type === "instruments";

export default function Overlay({ configured, chosen, scale, chroma, ...props }: OverlayProps): VNode {
  // Whoever is logged in on the mixer, a stream is for everyone.
  const view = useLiveView(
    { ...props, owner: false },
    (state) => chartedIn(overlayPanels(state, configured, chosen), state),
  );
  const panels = overlayPanels(view.state, configured, chosen);
  // Not in the HTML, where the content security policy allows no style.
  useEffect(() => document.documentElement.style.setProperty("--scale", String(scale)), []);
  const trouble = !view.connected ? "Disconnected" : view.state.link?.status === "offline" && "No link to the site";
  const cells = (wide: boolean) =>
    panels.filter((panel) => isWide(panel) === wide).map((panel, i) => (
      <AnyPanel key={`${i} ${panel.title}`} panel={panel} Instruments={InstrumentsPanel} />
    ));
  return (
    <ViewContext.Provider value={view}>
      <div class={`stage ${chroma ? "keyed" : ""} ${view.site.link.value}`} inert>
        {chroma && (
          <svg class="chroma">
            <rect width="100%" height="100%" fill={chroma} />
          </svg>
        )}
        <div class="corner">
          {trouble && <p class="panel trouble">{trouble}: these numbers are old</p>}
          {cells(false)}
        </div>
        <div class="lower">{cells(true)}</div>
      </div>
    </ViewContext.Provider>
  );
}
