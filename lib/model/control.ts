// What a site tells of its controls, and of what can be written.
import type { Value } from "./reading.ts";

export const CONTROL_TYPES = ["generator", "thermostat", "dump_load"] as const;
export const CONTROL_STATES = [
  ...["disarmed", "locked_out", "emergency_stop", "cut_off", "no_data", "stopped", "resting", "starting", "running"],
  ...["idle", "heating", "cooling", "diverting"],
] as const;
export type ControlState = typeof CONTROL_STATES[number];

export interface ControlStatus {
  id: string;
  type: typeof CONTROL_TYPES[number];
  name: string;
  /** The metric that it switches. */
  switch: string;
  armed: boolean;
  state: ControlState;
  /** Why it is or is not on. */
  reason: string;
  /** When that ends by itself, in Unix milliseconds. */
  until?: number;
  /** Whether `start` begins a profile. */
  profile?: boolean;
  /** The metric that it holds at a setpoint, unless that is a longer expression. */
  input?: string;
}

/** What a quantity takes: one of some words, or a number. */
export interface Form {
  values?: string[];
  min?: number;
  max?: number;
  step?: number;
}

export interface Writable extends Form {
  metric: string;
  label?: string;
}

/** A relay that a control closed, which the config no longer leads to, and which Skerry has not been able to open. */
export interface LeftRelay {
  /** The control's id and name, and what the relay was called. */
  control: string;
  name: string;
  switch: string;
}

export interface ControlPanel {
  controls: ControlStatus[];
  writable: Writable[];
  left?: LeftRelay[];
}

export const OUTCOMES = ["done", "refused", "failed"] as const;

export interface LoggedCommand {
  time: number;
  who: string;
  what: string;
  /** `refused`: nothing was sent. `failed`: it was sent, or may have been, and is not confirmed. */
  outcome: typeof OUTCOMES[number];
  detail?: string;
  /** How often it came in a row, if more than once. */
  times?: number;
}

export interface Run {
  start: number;
  seconds: number;
  cause: "condition" | "manual" | "exercise";
  ended: string;
}

/** Newest first. `runs` is by generator. */
export interface Logs {
  commands: LoggedCommand[];
  runs: Record<string, Run[]>;
}

/** A relay's or a switch's word counts as true or false. Other text is neither. */
export function truthOf(value: Value): boolean | undefined {
  if (typeof value === "number") return value !== 0;
  return /^(on|yes|true|closed)$/.test(value ?? "")
    ? true
    : /^(off|no|false|open)$/.test(value ?? "")
    ? false
    : undefined;
}
