// A part is a piece of the running Skerry. Every one is opened, started, reconfigured and stopped in the same way.
import type { Check } from "../alarms/book.ts";
import type { DataBus } from "../bus/data_bus.ts";
import type { Worked } from "../derive/deriver.ts";
import type { Scope } from "../derive/functions.ts";
import type { Field } from "../fields/fields.ts";
import type { Command, CommandError } from "../model/command.ts";
import type { Logs } from "../model/control.ts";
import type { CodedNotice, Health } from "../model/health.ts";
import type { SiteState } from "../model/state.ts";

type Done = void | Promise<void>;

/** `Piece` is the part's piece of the config. */
export interface Part<Piece = never> {
  /** Every part gets this before any is started or reconfigured. */
  prepare?(piece: Piece): Done;
  /** Called once, when all parts are open. */
  start?(piece: Piece): Done;
  /** Called at each reload. A part without it is stopped and opened again if its piece has changed. */
  configure?(piece: Piece): Done;
  /** Also called if it never started. Gives false if something that it took is not on disk. */
  stop?(cause: "shutdown" | "config"): boolean | void | Promise<boolean | void>;

  notices?(): CodedNotice[];
  /** What it adds to the health of one site, or of all. */
  health?(site?: string): Pick<Health, "link" | "outputs">;
  /** Asked once a second at the site itself, and so is `checks`. */
  derive?(state: SiteState): Worked[];
  checks?(state: SiteState, scope: Scope): Check[];
  /** Gets the commands that its descriptor names. Resolves to the answer's body. */
  runCommand?(command: Command, who: string): object | Promise<object>;
  logs?(): Partial<Logs>;
}

export interface PartCommands {
  types: Command["type"][];
  /** The answer at a site that does not run the part. */
  refusal(command: Command, bus: DataBus): CommandError;
  /** Its words in the log of commands. Undefined if the part logs it itself. */
  describe(command: Command): string | undefined;
  /** Why it failed, for that log, where the error's own words must not go there. */
  explain?(command: Command, error: unknown): string;
}

/** All that is known of a part without loading it. */
export interface PartDescriptor<Config, Host, Piece = unknown, Opened extends Part<Piece> = Part<Piece>> {
  /** Set for a part of this machine's own site, whose notices are that site's. Any other serves the whole process. */
  ofSite?: boolean;
  /** Undefined while the part is not wanted. Without this, the part always runs and gets the whole config. */
  pieceOf?: (config: Config, host: Host, isOpen: boolean) => Piece | undefined;
  /** Loads its code and reads its files. A Refusal from here keeps Skerry from starting, or a reload from happening. */
  open(piece: Piece, host: Host): Opened | Promise<Opened>;
  commands?: PartCommands;
}

/** A part with sections of its own in the config. One that is left out or is `false` there is undefined. */
export interface Feature<Sections> {
  sections: { [Key in keyof Sections]: Field<Sections[Key]> };
}

/** A descriptor in a list, where only its own `open` and `pieceOf` need agree on the piece. */
export type ListedPart<Config, Host> = Omit<PartDescriptor<Config, Host>, "open"> & {
  open: (piece: never, host: Host) => Part | Promise<Part>;
};
