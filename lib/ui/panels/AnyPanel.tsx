import type { VNode } from "preact";
import type { Panel } from "../../model/panels.ts";
import { ControlsPanel } from "../ControlCard.tsx";
import { useView } from "../view.ts";
import { ChartPanel } from "./ChartPanel.tsx";
import { FlowPanel } from "./FlowPanel.tsx";
import { ForecastPanel } from "./ForecastPanel.tsx";
import { GaugePanel } from "./GaugePanel.tsx";
import { StatPanel } from "./StatPanel.tsx";
import { TanksPanel } from "./TanksPanel.tsx";

export type PanelComponent = (props: { panel: Panel }) => VNode | null;

/** Each type's component, and its width in twelfths unless the config gives one. */
const TYPES: Record<Panel["type"], [PanelComponent | undefined, number]> = {
  instruments: [undefined, 12],
  controls: [ControlsPanel, 6],
  stat: [StatPanel, 3],
  gauge: [GaugePanel, 3],
  tanks: [TanksPanel, 3],
  chart: [ChartPanel, 6],
  flow: [FlowPanel, 6],
  forecast: [ForecastPanel, 12],
};

/** Only a page that may show `Instruments` loads them. */
export function AnyPanel({ panel, Instruments }: { panel: Panel; Instruments?: PanelComponent }): VNode | null {
  const [Content = Instruments, width] = TYPES[panel.type];
  const { forecast } = useView();
  if (!Content || (panel.type === "forecast" && !forecast?.enabled)) return null;
  return (
    <div class={`cell ${panel.type}-cell width-${panel.width ?? width}`}>
      <Content panel={panel} />
    </div>
  );
}
