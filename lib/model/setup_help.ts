// What a scan, a trial and the views for finding faults give the set-up page.
import type { DeviceKind } from "./device.ts";
import type { Value } from "./reading.ts";

export interface FoundDevice {
  title: string;
  /** An entry for `sources`. It lacks a key or a password that the owner has to type. */
  source: { id: string; type: string; [key: string]: unknown };
  advice?: string;
  /** Another way to read the device before it, and a less likely one. */
  isAlternative?: boolean;
  /** The id of the source that reads this device already. */
  configured?: string;
}

/** A port or the like that has no entry yet. With an `address`, it can be scanned. */
export interface ScanPlace {
  title: string;
  address?: string;
  advice?: string;
}

export interface ScanAnswer {
  found: FoundDevice[];
  places: ScanPlace[];
  summary?: string;
}

export interface TriedDevice {
  id: string;
  name: string;
  kind: DeviceKind;
  /** Why it has no values, or what is amiss although it has. */
  reason?: string;
  values: Record<string, { value: Value; unit: string }>;
}

export interface TrialAnswer {
  devices: TriedDevice[];
  /** Present if no device has values. */
  problem?: string;
}

export interface LogLine {
  n: number;
  time: number;
  text: string;
}

export interface TrafficPiece extends LogLine {
  direction: "in" | "out";
}

export interface TrafficAnswer {
  pieces: TrafficPiece[];
  note?: string;
}

export interface Recording {
  name: string;
  source: string;
  bytes: number;
  /** When it was last written. */
  time: number;
}
