// What the owner can ask a site to do.

export const ANCHOR_ACTIONS = ["drop", "adjust", "raise"] as const;
export const CONTROL_ACTIONS = ["arm", "disarm", "start", "stop", "set"] as const;
export type ControlAction = typeof CONTROL_ACTIONS[number];

export type Options = Record<string, unknown>;
export type Command =
  | { type: "anchor"; action: typeof ANCHOR_ACTIONS[number]; options: Options }
  | { type: "write"; metric: string; value: unknown }
  | { type: "control"; id: string; action: ControlAction; options: Options }
  | { type: "emergency_stop" }
  /** Ends the tries to open the relays that a control has left. */
  | { type: "forget_relays"; id: string }
  /** Only asks, for the logs of commands and of runs. */
  | { type: "logs" };

/** Resolves to the answer's body, once the command has been carried out. Rejects with an InputError or a CommandError. */
export type Obey = (command: Command, who: string) => Promise<object>;

/** A command that was not carried out, or not confirmed. `status` is the HTTP status that says why. */
export class CommandError extends Error {
  override name = "CommandError";

  constructor(readonly status: number, message: string) {
    super(message);
  }
}

/** For the log of commands. */
export function optionInWords(key: string, value: unknown): string {
  return `${key} ${JSON.stringify(value).replaceAll('"', "")}`;
}
