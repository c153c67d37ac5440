// What the owner can ask a site to do.

export const ANCHOR_ACTIONS = ["drop", "adjust", "raise"] as const;

export type Options = Record<string, unknown>;
export type Command = { type: "anchor"; action: typeof ANCHOR_ACTIONS[number]; options: Options };

/** A command that was not carried out. `status` is the HTTP status that says why. */
export class CommandError extends Error {
  override name = "CommandError";

  constructor(readonly status: number, message: string) {
    super(message);
  }
}
