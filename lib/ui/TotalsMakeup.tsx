import type { ComponentChildren, VNode } from "preact";
import { SITE, splitMetric } from "../model/reading.ts";
import {
  doubtId,
  type FlowTotal,
  mainPacks,
  type Meter,
  powerOfFlow,
  type SiteFlow,
  type SiteModel,
} from "../model/site_model.ts";
import type { SiteState } from "../model/state.ts";
import { DoubtBadge } from "./DoubtBadge.tsx";
import { Amount, Figure } from "./Figure.tsx";
import { labelOf } from "./format.ts";
import { useView } from "./view.ts";

const TITLES: Record<FlowTotal | "soc", string> = {
  production: "Production",
  ac_in_power: "AC input",
  battery_power: "Battery",
  consumption: "Consumption",
  soc: "Charge",
};

function nameOf({ devices }: SiteState, id: string): string {
  return devices[id] && devices[id].name !== id ? devices[id].name : labelOf(id);
}

const namesOf = (state: SiteState, ids: string[]) => [...new Set(ids)].map((id) => nameOf(state, id)).join(", ");
const devicesOf = (meters: Meter[]) => meters.map(({ device }) => device);

/** What each of the site's totals is made of, what is left out, and what is in doubt. */
export function TotalsMakeup(): VNode | null {
  const { state, notices } = useView();
  const { model } = state;
  if (!model) return null;
  const totals = (Object.keys(TITLES) as (keyof typeof TITLES)[]).filter((name) => state.metrics[`${SITE}.${name}`]);
  if (!totals.length) return null;
  const untold = model.doubts.filter((doubt) =>
    !notices.some(({ code, subject }) => code === "totals.doubt" && subject === doubtId(doubt))
  );
  return (
    <section class="panel makeup">
      <header>
        <h2>What the totals are made of</h2>
      </header>
      <div class="sums">
        {totals.map((name) => (
          <div key={name} data-total={name}>
            <h3>
              {TITLES[name]}
              <DoubtBadge metric={`${SITE}.${name}`} />
              <Figure id={`${SITE}.${name}`} ageless />
            </h3>
            <ul class="rows">{rowsOf(name, model, state)}</ul>
          </div>
        ))}
      </div>
      {model.transfers.length > 0 && (
        <p class="caption">Not counted, since it only draws on a battery: {namesOf(state, model.transfers)}.</p>
      )}
      {model.ignored.length > 0 && <p class="caption">Left out by the config: {namesOf(state, model.ignored)}.</p>}
      {untold.map(({ message, fixes }) => (
        <p key={message} class="reason">
          {message}
          {fixes.map(({ when, config }) => (
            <span key={config}>
              {` ${when}, set `}
              <code>{config}</code>.
            </span>
          ))}
        </p>
      ))}
    </section>
  );
}

function rowsOf(name: keyof typeof TITLES, model: SiteModel, state: SiteState): VNode | VNode[] {
  if (model.replaced.includes(name)) return <Note>Your own formula in the config.</Note>;
  if (name === "soc" && mainPacks(model).length) {
    return mainPacks(model).map((pack) => (
      <li key={pack}>
        <span>{nameOf(state, pack)}</span>
        <Figure id={`${pack}.soc`} ageless />
        <p class="caption">
          <code>{pack}.soc</code>, a pack of the main bank
        </p>
      </li>
    ));
  }
  if (name === "soc") {
    return model.main
      ? (
        <li>
          <span>{nameOf(state, model.main)}</span>
          <Figure id={`${model.main}.soc`} ageless />
          <p class="caption">
            <code>{model.main}.soc</code>, the main battery
          </p>
        </li>
      )
      : <Note>The main battery is chosen once all batteries have been heard.</Note>;
  }
  const flows = model.flows.filter(({ total }) => total === name);
  if (name === "consumption" && !flows.length) {
    return <Note>What comes in, less what goes into the battery. Losses are in it.</Note>;
  }
  const used = flows.filter(({ unused, parts }) => !unused || parts);
  if (!used.length) return <Note>Nothing so far.</Note>;
  return used.map((flow) => <FlowRow key={flow.meters[0].terms[0].metric} flow={flow} />);
}

function Note({ children }: { children: ComponentChildren }): VNode {
  return <li class="caption">{children}</li>;
}

function FlowRow({ flow }: { flow: SiteFlow }): VNode {
  const { state } = useView();
  const { label, meters: [{ device, terms }, ...repeats], parts = [] } = flow;
  const { watts, old } = powerOfFlow(state, flow);
  const formula = terms.map(({ metric, times }, i) =>
    `${i ? splitMetric(metric)[1] : metric}${times ? ` × ${splitMetric(times)[1]}` : ""}`
  ).join(" + ");
  return (
    <li>
      <span>{label ? `${label} (${nameOf(state, device)})` : nameOf(state, device)}</span>
      <Amount value={watts} unit="W" old={old} />
      <p class="caption">
        <code>{formula}</code>
      </p>
      {repeats.length > 0 && <p class="caption">Also read by {namesOf(state, devicesOf(repeats))}; counted once</p>}
      {parts.length > 0 && <p class="caption">Includes {namesOf(state, devicesOf(parts))}</p>}
    </li>
  );
}
