import type { VNode } from "preact";
import { Board, type DashboardProps } from "../lib/ui/Board.tsx";
import { seaCharts } from "../lib/ui/boat/charts.ts";
import { InstrumentsPanel } from "../lib/ui/boat/InstrumentsPanel.tsx";

export default function BoatDashboard(props: DashboardProps): VNode {
  return <Board {...props} helm={{ Instruments: InstrumentsPanel, charts: seaCharts }} />;
}
