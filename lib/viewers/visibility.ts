// What visitors are shown of a site. Its `Privacy` says which metrics they may see, and here that is applied.
import type { DataBus } from "../bus/data_bus.ts";
import type { Alarm, AlarmEvent } from "../model/alarm.ts";
import type { ControlPanel } from "../model/control.ts";
import type { DashboardConfig, Panel, PanelMetric } from "../model/panels.ts";
import { alarmWords, reasonWords } from "../model/privacy/messages.ts";
import { Privacy } from "../model/privacy/privacy.ts";
import { withoutSecrets } from "../model/privacy/texts.ts";
import { type Reading, splitMetric } from "../model/reading.ts";
import type { DeviceState, SiteState } from "../model/state.ts";

export type Viewer = "owner" | "visitor";

/** For a caller that has no site: it knows no config, and no values but these. */
function privacyOf(readings: Reading[] = []): Privacy {
  const privacy = new Privacy();
  for (const reading of readings) privacy.observe(reading);
  return privacy;
}

function readingsIn({ metrics }: SiteState): Reading[] {
  return Object.entries(metrics).map(([id, { time, value }]) => {
    const [device, quantity] = splitMetric(id);
    return { device, time, values: { [quantity]: value } };
  });
}

/** Without a site's `privacy` it goes by the name alone, which may be a bare quantity. */
export function maySee(viewer: Viewer, metric: string, privacy: Privacy = privacyOf()): boolean {
  return viewer === "owner" || !privacy.hides(metric.includes(".") ? metric : `.${metric}`);
}

/** The entries of a record, keyed by metric, that the viewer may see. */
export function visibleOf<T>(
  viewer: Viewer,
  record: Record<string, T>,
  privacy: Privacy = privacyOf(),
): Record<string, T> {
  const visible = ([key]: [string, T]) => maySee(viewer, key, privacy);
  return viewer === "owner" ? record : Object.fromEntries(Object.entries(record).filter(visible));
}

/** A site's present state, as the viewer may see it. */
export function stateFor(viewer: Viewer, bus: DataBus): SiteState {
  return visibleState(viewer, bus.state(), bus.privacy);
}

export function visibleState(
  viewer: Viewer,
  state: SiteState,
  privacy: Privacy = privacyOf(readingsIn(state)),
): SiteState {
  if (viewer === "owner") return state;
  const devices = Object.entries(state.devices).map(([id, device]) => [id, visibleDevice(device)]);
  return {
    ...state,
    devices: Object.fromEntries(devices),
    metrics: visibleOf(viewer, state.metrics, privacy),
    ...state.alarms && { alarms: visibleAlarms(viewer, state.alarms, privacy) },
    ...state.panel && { panel: visiblePanel(viewer, state.panel, privacy) },
  };
}

function visibleDevice({ address: _, ...device }: DeviceState): DeviceState {
  return {
    ...device,
    name: withoutSecrets(device.name),
    ...device.reason && { reason: withoutSecrets(device.reason) },
  };
}

export function visibleReadings(
  viewer: Viewer,
  readings: Reading[],
  privacy: Privacy = privacyOf(readings),
): Reading[] {
  return readings.map((reading) => {
    if (viewer === "owner") return reading;
    const values = Object.entries(reading.values).filter(([name]) => !privacy.hides(`${reading.device}.${name}`));
    return { ...reading, values: Object.fromEntries(values) };
  }).filter(({ values }) => Object.keys(values).length);
}

/** Visitors learn of every alarm, but not what its message quotes of a private metric. */
export function visibleAlarms<T extends Alarm | AlarmEvent>(viewer: Viewer, alarms: T[], privacy: Privacy): T[] {
  if (viewer === "owner") return alarms;
  return alarms.map((entry) => ({
    ...entry,
    message: "alarm" in entry
      ? alarmWords(entry.alarm, entry.message, privacy)
      : entry.active
      ? alarmWords(entry.id, entry.message, privacy)
      : withoutSecrets(entry.message),
  }));
}

export function visiblePanel(viewer: Viewer, panel: ControlPanel, privacy: Privacy): ControlPanel {
  if (viewer === "owner") return panel;
  return {
    ...panel,
    controls: panel.controls.filter(({ id }) => !privacy.hides(`${id}.state`)).map((control) => ({
      ...control,
      // A thermostat's reason has its setpoint.
      reason: reasonWords(control.reason, privacy, [`${control.id}.setpoint`]),
    })),
    writable: panel.writable.filter(({ metric }) => !privacy.hides(metric)),
  };
}

/** A page asks for all of a chart's metrics at once, and would be refused them all for one that is private. */
export function visibleDashboard(viewer: Viewer, dashboard: DashboardConfig, privacy: Privacy): DashboardConfig {
  if (viewer === "owner") return dashboard;
  const isVisible = ({ metric, today }: PanelMetric) => !(today ?? [metric]).some((id) => privacy.hides(id));
  const visible = (panels?: Panel[]) =>
    panels?.flatMap((panel) => {
      const [metrics, marks] = [panel.metrics.filter(isVisible), panel.marks?.filter((id) => !privacy.hides(id))];
      return metrics.length || !panel.metrics.length ? [{ ...panel, metrics, marks }] : [];
    });
  const { panels, overlay, energy } = dashboard;
  return { ...dashboard, panels: visible(panels), overlay: visible(overlay), energy: energy?.filter(isVisible) };
}
