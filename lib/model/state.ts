import type { Alarm } from "./alarm.ts";
import type { ControlPanel } from "./control.ts";
import type { DeviceKind, DeviceStatus } from "./device.ts";
import type { Notice } from "./health.ts";
import type { Value } from "./reading.ts";
import type { SiteModel } from "./site_model.ts";

export interface DeviceState {
  name: string;
  kind: DeviceKind;
  status: DeviceStatus;
  /** Why the device is not online, or what is amiss although it is. Never holds an address. */
  reason?: string;
  /** It is offline by design, as a PV inverter is at night. */
  asleep?: boolean;
  address?: string;
}

export interface MetricState {
  value: Value;
  unit: string;
  time: number;
  stale: boolean;
}

/** A site's newest values, as `GET state` gives them. */
export interface SiteState {
  site: string;
  time: number;
  devices: Record<string, DeviceState>;
  metrics: Record<string, MetricState>;
  /** On a display: how the site is connected to it. */
  link?: LinkState;
  /** The active alarms, the most urgent first. Left out while there are none. */
  alarms?: Alarm[];
  /** Left out where nothing is writable. */
  panel?: ControlPanel;
  /** What the totals are made of. Left out where there are none, or the source is of a release that does not tell. */
  model?: SiteModel;
}

export interface LinkState {
  status: "online" | "offline";
  /** When it became so, if that is known. */
  since?: number;
  /** Values that the source has still to send, as far as it has said. */
  backlog: number;
  /** Whether the source takes commands from its display. */
  commands?: boolean;
  /** Milliseconds by which the source's clock is behind the display's, where that is more than two seconds. */
  clock_behind?: number;
}

export interface SiteSummary {
  id: string;
  name: string;
  timezone: string;
  link?: LinkState;
  devices: Record<DeviceStatus, number>;
  /** The battery's state of charge, if the site has one. */
  soc?: MetricState;
  notices: Notice[];
}

export interface SiteList {
  time: number;
  sites: SiteSummary[];
}

/** One metric's values in time order, with times in Unix milliseconds. */
export interface Points {
  time: number[];
  value: Value[];
}
