import type { VNode } from "preact";
import { Board, type DashboardProps } from "../lib/ui/Board.tsx";

export default function Dashboard(props: DashboardProps): VNode {
  return <Board {...props} />;
}

export type { DashboardProps };
