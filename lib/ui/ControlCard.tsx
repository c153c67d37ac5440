import type { VNode } from "preact";
import type { ControlStatus } from "../model/control.ts";
import { formatDuration } from "../util/duration.ts";
import { labelOf } from "./format.ts";
import { Icon, type IconName } from "./Icon.tsx";
import { useView, type View } from "./view.ts";

export const CONTROL_ICONS: Record<ControlStatus["type"], IconName> = {
  generator: "generator",
  thermostat: "sensor",
  dump_load: "load",
};

export function isLive({ connected, state }: View): boolean {
  return connected && state.link?.status !== "offline";
}

export function ControlBadge({ control: { state } }: { control: ControlStatus }): VNode {
  const live = isLive(useView());
  const tone = !live || /disarmed|cut_off/.test(state)
    ? "stale"
    : /locked|emergency|no_data/.test(state)
    ? "offline"
    : /idle|stopped|resting/.test(state)
    ? ""
    : "online";
  return <span class={`badge ${tone}`} role="status">{live ? labelOf(state) : "Not live"}</span>;
}

export function whyOf({ reason, until, state }: ControlStatus, view: View): string {
  if (!isLive(view)) return `When last heard: ${labelOf(state).toLowerCase()}. ${reason}`;
  return until ? `${reason} ${formatDuration(Math.max(1000, until - view.now)).replace(" ", "\u00a0")} to go.` : reason;
}

/** What a control is doing and why, as a link to its page. */
export function ControlNote({ control }: { control: ControlStatus }): VNode {
  const view = useView();
  return <a class="why" href={`controls${view.query}`} title={whyOf(control, view)}>{whyOf(control, view)}</a>;
}

export function ControlCard({ control }: { control: ControlStatus }): VNode {
  return (
    <article class="panel card" data-device={control.id}>
      <header>
        <Icon name={CONTROL_ICONS[control.type]} colour={6} />
        <h2>{control.name}</h2>
      </header>
      <p class="headline">
        <ControlBadge control={control} />
      </p>
      <ControlNote control={control} />
    </article>
  );
}

/** Every control, in a layout from the config. */
export function ControlsPanel(): VNode {
  const controls = useView().state.panel?.controls ?? [];
  return (
    <div class={`cards columns-${Math.min(4, controls.length)}`}>
      {controls.map((control) => <ControlCard key={control.id} control={control} />)}
    </div>
  );
}
