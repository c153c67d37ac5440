import type { VNode } from "preact";
import type { Panel } from "../../model/panels.ts";
import { SITE } from "../../model/reading.ts";
import { DoubtBadge, isInDoubt } from "../DoubtBadge.tsx";
import { Amount, Figure, textOf } from "../Figure.tsx";
import { type Flow, type FlowNode, flowOf, powerOf, powerOfNode } from "../flow.ts";
import { IconPath, tinted } from "../Icon.tsx";
import { kwhOf } from "../roles.ts";
import { kwhProduced } from "../source_flows.ts";
import { useView } from "../view.ts";

const [WIDTH, ROW, RADIUS] = [380, 60, 19];
/** Where the icons of the two columns are, and the point between them at which all flows meet. */
const [LEFT, HUB, RIGHT] = [130, 198, 266];
const IN_HEADLINE = [`${SITE}.production`, `${SITE}.consumption`];

export function isWorthDrawing({ sources, sinks }: Flow): boolean {
  return sources.length > 0 && sinks.length > 0;
}

/** With `headline`, the site's watts stand above the picture. */
export function FlowPanel({ panel, headline }: { panel: Panel; headline?: boolean }): VNode {
  const view = useView();
  const { sources, sinks } = flowOf(view.state, view.today, panel.metrics);
  const height = ROW * Math.max(3, sources.length, sinks.length);
  const most = Math.max(
    1,
    ...[...sources, ...sinks].map((node) => Math.abs(powerOfNode(view.state, node).watts ?? 0)),
  );
  const doubted = [...sources, ...sinks].map(({ label, metrics: [metric = ""] }) => ({ label, metric }))
    .filter(({ metric }) => isInDoubt(view.state, metric) && !(headline && IN_HEADLINE.includes(metric)));
  const column = (nodes: FlowNode[], isSource: boolean) =>
    nodes.map((node, i) => {
      const spacing = Math.min(height / nodes.length, 1.5 * ROW);
      return (
        <Node
          key={node.metrics.join()}
          {...{ node, isSource, most }}
          y={height / 2 + spacing * (i - (nodes.length - 1) / 2)}
          middle={height / 2}
        />
      );
    });
  return (
    <section class="panel flow" aria-label={panel.title ?? "Power flow"}>
      {panel.title && (
        <header>
          <h2>{panel.title}</h2>
        </header>
      )}
      {headline && <Headline sources={sources} />}
      <svg viewBox={`0 0 ${WIDTH} ${height}`}>
        {column(sources, true)}
        {column(sinks, false)}
        <circle class="hub" cx={HUB} cy={height / 2} r="7" />
      </svg>
      {doubted.length > 0 && (
        <p class="caption doubted">
          {doubted.map(({ label, metric }) => (
            <span key={metric}>
              {label} <DoubtBadge metric={metric} />
            </span>
          ))}
        </p>
      )}
    </section>
  );
}

function Headline({ sources }: { sources: FlowNode[] }): VNode {
  const { state, today } = useView();
  const made = powerOf(state, sources.flatMap(({ metrics }) => metrics));
  const total = (quantity: string, label: string, fallback?: VNode) => {
    const kwh = quantity === "production" ? kwhProduced(state, today?.energy) : kwhOf(today, SITE, [quantity]);
    const figure = state.metrics[`${SITE}.${quantity}`] ? <Figure id={`${SITE}.${quantity}`} /> : fallback;
    return figure && (
      <div>
        <h2>
          {label} <DoubtBadge metric={`${SITE}.${quantity}`} />
        </h2>
        <p class="headline">{figure}</p>
        <p class="caption">
          {kwh !== undefined && (
            <>
              <Amount value={kwh} unit="kWh" /> today
            </>
          )}
        </p>
      </div>
    );
  };
  return (
    <div class="totals">
      {total("production", "Producing", <Amount value={made.old ? null : made.watts} unit="W" />)}
      {total("consumption", "Using")}
    </div>
  );
}

function Node(
  { node, isSource, y, middle, most }: { node: FlowNode; isSource: boolean; y: number; middle: number; most: number },
): VNode {
  const view = useView();
  const { label, icon, colour, metrics, kwh } = node;
  const power = powerOfNode(view.state, node);
  const old = power.old || !view.connected;
  const watts = old ? 0 : power.watts ?? 0;
  const isIdle = Math.abs(watts) < 1;
  const [x, edge] = isSource ? [LEFT, LEFT + RADIUS] : [RIGHT, RIGHT - RADIUS];
  const bend = (edge + HUB) / 2;
  const curve = `M${edge} ${y}C${bend} ${y} ${bend} ${middle} ${HUB} ${middle}`;
  const toHub = isSource === watts > 0;
  // A battery's direction is told in a word, so its watts need no sign.
  const amount = textOf(view, metrics[0], icon === "battery" && power.watts ? Math.abs(power.watts) : power.watts, "W")
    .join(" ");
  const note = old && power.watts !== null
    ? "not live"
    : icon === "battery"
    ? power.watts !== null && (isIdle ? "idle" : watts > 0 ? "charging" : "discharging")
    : icon === "shore" && watts <= -1
    ? "exporting"
    : kwh !== undefined && `${textOf(view, "", kwh, "kWh").join(" ")} today`;
  const text = { x: isSource ? x - RADIUS - 9 : x + RADIUS + 9, "text-anchor": isSource ? "end" : "start" };
  const room = isSource ? 15 : 12;
  const top = y - (note ? 13 : 6);
  return (
    <g {...tinted(colour, `node ${old ? "old" : ""}`)} data-flow={icon}>
      <path
        class={`pipe ${isIdle ? "idle" : ""}`}
        d={curve}
        stroke-width={isIdle ? 1.5 : (4 + 9 * Math.abs(watts) / most).toFixed(1)}
      />
      {!isIdle && <path class={`current ${toHub ? "" : "backward"}`} d={curve} />}
      <circle cx={x} cy={y} r={RADIUS} />
      <IconPath name={icon} transform={`translate(${x - 12} ${y - 12})`} />
      <text {...text} y={top} class="name">
        {[...label].length > room ? `${[...label].slice(0, room - 1).join("")}…` : label}
      </text>
      <text {...text} y={top + 18} class="figure">{amount}</text>
      {note && <text {...text} y={top + 33} class="note">{note}</text>}
    </g>
  );
}
