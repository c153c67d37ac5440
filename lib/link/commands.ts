// Commands from a display to its source. One is sent once, on the connection that is open, and is never kept.
import { type Command, CommandError, type Obey } from "../model/command.ts";
import type { Clock } from "../util/clock.ts";
import { SECOND } from "../util/duration.ts";
import { InputError } from "../util/errors.ts";
import type { CommandOrder, Outcome } from "./protocol.ts";

/** A link that stalls can deliver a frame minutes late. The source drops a command that is older than this. */
const FRESH_FOR = 8 * SECOND;
/** Long enough for a fresh command to be carried out, so that none happens after the owner has been told that it failed. */
const ANSWER_WITHIN = 30 * SECOND;
const MAX_OPEN = 20;

export const NOT_ALLOWED =
  `The site takes no commands from here. To allow them, set "link: { commands: true }" in its own config.`;

/** The display's side. */
export class CommandSender {
  #open = new Map<number, PromiseWithResolvers<object>>();
  #count = 0;

  constructor(private send: (order: CommandOrder) => void, private clock: Clock) {}

  obey: Obey = async (command, who) => {
    if (this.#open.size >= MAX_OPEN) throw new CommandError(429, "Too many commands wait for the site.");
    const [id, answer] = [++this.#count, Promise.withResolvers<object>()];
    this.#open.set(id, answer);
    const cancel = this.clock.after(ANSWER_WITHIN, () => answer.reject(unanswered()));
    this.send({ type: "command", id, time: this.clock.now(), who: who.slice(0, 100), command });
    return await answer.promise.finally(() => (cancel(), this.#open.delete(id)));
  };

  take({ id, status, body }: Outcome): void {
    if (status === 200) this.#open.get(id)?.resolve(body);
    else this.#open.get(id)?.reject(new CommandError(status, String(body.error).slice(0, 1000)));
  }

  close(): void {
    for (const { reject } of this.#open.values()) reject(unanswered());
  }
}

function unanswered(): CommandError {
  return new CommandError(504, "The site did not answer, so it may or may not have been done. It is not sent again.");
}

export interface Commands {
  allowed(): boolean;
  obey: Obey;
}

/** The source's side. `displayTime` is what the display's clock says now, if that is known. */
export async function outcomeOf(
  { id, time, who, command }: CommandOrder,
  commands: Commands | undefined,
  displayTime?: number,
): Promise<Outcome> {
  const refusal = (status: number, error: string): Outcome => ({ type: "outcome", id, status, body: { error } });
  if (!commands || (command.type !== "logs" && !commands.allowed())) return refusal(403, NOT_ALLOWED);
  if (!(Math.abs(displayTime! - time) <= FRESH_FOR)) {
    return refusal(503, "Nothing was done, since the command reached the site too late.");
  }
  try {
    return {
      type: "outcome",
      id,
      status: 200,
      body: { ...await commands.obey(command as Command, `${who}, at the display`) },
    };
  } catch (error) {
    if (error instanceof CommandError) return refusal(error.status, error.message);
    return error instanceof InputError ? refusal(400, error.message) : refusal(500, "The site failed to carry it out.");
  }
}
