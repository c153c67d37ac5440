import type { DeviceKind, DeviceStatus } from "./device.ts";
import type { Value } from "./reading.ts";

export interface DeviceState {
  name: string;
  kind: DeviceKind;
  status: DeviceStatus;
  /** Why the device is not online, or what is amiss although it is. Never holds an address. */
  reason?: string;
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
}

/** One metric's values in time order, with times in Unix milliseconds. */
export interface Points {
  time: number[];
  value: Value[];
}
