import type { VNode } from "preact";
import type { Panel } from "../model/panels.ts";
import type { SiteState } from "../model/state.ts";
import { DAY } from "../util/duration.ts";
import { AlarmList } from "./AlarmRow.tsx";
import { chartedIn, dayChart, liveCharts } from "./auto_layout.ts";
import { Cards } from "./Cards.tsx";
import { flowOf } from "./flow.ts";
import { Heading } from "./Heading.tsx";
import { NoSources } from "./NoSources.tsx";
import { AnyPanel, type PanelComponent } from "./panels/AnyPanel.tsx";
import { ChartPanel } from "./panels/ChartPanel.tsx";
import { FlowPanel, isWorthDrawing } from "./panels/FlowPanel.tsx";
import { ForecastPanel } from "./panels/ForecastPanel.tsx";
import { playersOf } from "./roles.ts";
import { type SiteProps, useLiveView, useView, ViewContext } from "./view.ts";

export type DashboardProps = SiteProps & { panels?: Panel[] };

/** What only a boat's dashboard has. It is passed in, so that other sites' pages do not load it. */
export interface Helm {
  Instruments: PanelComponent;
  charts(state: SiteState): Panel[];
}

export function Board({ panels, helm, ...props }: DashboardProps & { helm?: Helm }): VNode {
  const view = useLiveView(
    props,
    (state) => chartedIn(panels ?? [...helm?.charts(state) ?? [], ...liveCharts(state)], state),
  );
  const isEmpty = !Object.keys(view.state.devices).length;
  return (
    <ViewContext.Provider value={view}>
      <Heading title={props.name} />
      <AlarmList />
      {panels
        ? (
          <div class="panels">
            {panels.map((panel, i) => <AnyPanel key={i} panel={panel} Instruments={helm?.Instruments} />)}
          </div>
        )
        : !isEmpty
        ? <FromDevices helm={helm} />
        : props.remote
        ? <p class="notice info">This site has not sent anything yet.</p>
        : <NoSources />}
    </ViewContext.Provider>
  );
}

function FromDevices({ helm }: { helm?: Helm }): VNode {
  const { state, today, forecast } = useView();
  const [sea, power] = [helm?.charts(state) ?? [], liveCharts(state)];
  const day = helm && !power.length ? sea[0] && { ...sea[0], span: DAY } : dayChart(state);
  const hasFlow = isWorthDrawing(flowOf(state, today));
  const players = playersOf(state).filter(({ kind }) => !helm || kind !== "vessel");
  return (
    <div class="board">
      {helm && <helm.Instruments panel={{ type: "instruments", metrics: [] }} />}
      {players.length > 0 && (
        <div class={`band present ${hasFlow ? "with-flow" : ""}`}>
          {hasFlow && <FlowPanel panel={{ type: "flow", metrics: [] }} headline />}
          <Cards players={players} />
        </div>
      )}
      {[sea, power].map((charts, i) =>
        charts.length > 0 && (
          <div key={i} class="band live">{charts.map((panel) => <ChartPanel key={panel.title} panel={panel} />)}</div>
        )
      )}
      {(day || forecast?.enabled) && (
        <div class="band longer">
          {day && <ChartPanel panel={day} switchable />}
          <ForecastPanel panel={{ type: "forecast", metrics: [] }} />
        </div>
      )}
    </div>
  );
}
