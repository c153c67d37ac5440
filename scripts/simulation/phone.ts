import { DeliveryError, type Letter } from "../../lib/alarms/notifiers/letter.ts";
import type { Send } from "../../lib/alarms/notifiers/send.ts";
import { Broadcast } from "../../lib/util/broadcast.ts";
import { type Life, never } from "./life.ts";
import { Fallible, type Stage } from "./stage.ts";

/** All that the owner has been told. */
export class Phone {
  readonly link: Fallible<"down">;
  readonly letters = new Broadcast<Letter>();
  /** The alarms that have been raised here and not cleared, with their severities. */
  #standing = new Map<string, Letter["severity"]>();

  constructor(private stage: Stage) {
    this.link = new Fallible("link to the phone", stage);
  }

  /** Whether an alarm stands whose id begins so. */
  shows(prefix: string, severity?: Letter["severity"]): boolean {
    for (const [id, its] of this.#standing) if (id.startsWith(prefix) && (severity ?? its) === its) return true;
    return false;
  }

  sendOf(life: Life): Send {
    return async (_, letter) => {
      if (!life.isAlive) return never();
      await this.stage.time.sleep(100);
      if (!this.link.trouble) this.#receive(letter);
      if (!life.isAlive) return never();
      if (this.link.trouble) throw new DeliveryError("No connection");
    };
  }

  #receive(letter: Letter): void {
    const { alarm, state, severity, message } = letter;
    if (state === "raised") this.#standing.set(alarm, severity);
    else this.#standing.delete(alarm);
    if (/^(control|skerry)/.test(alarm)) {
      this.stage.tell(`The phone shows ${alarm} ${state}${state === "raised" ? `: ${message}` : "."}`);
      if (state === "raised") this.stage.count(`told ${alarm.replace(/^control\.\w+\./, "")}`);
    }
    this.letters.send(letter);
  }
}
