import type { AlarmBook } from "../alarms/book.ts";
import type { AlarmMirror } from "../alarms/mirror.ts";
import type { DataBus } from "../bus/data_bus.ts";
import { type Alarm, type AlarmEvent, byUrgency } from "../model/alarm.ts";

/** A site's alarms as pages see them: those that this process raises, and on a display those of the site's source. */
export class SiteAlarms {
  constructor(readonly book: AlarmBook, readonly mirror: AlarmMirror, private bus: DataBus) {
    this.show();
  }

  list(): Alarm[] {
    return this.#withMirrored(this.book.list());
  }

  #withMirrored(own: Alarm[]): Alarm[] {
    const cutOff = this.bus.link?.status !== "online";
    const mirrored = this.mirror.list().map((alarm) => cutOff ? { ...alarm, stale: true } : alarm);
    return [...own, ...mirrored].sort(byUrgency);
  }

  /** Newest first. */
  log(): AlarmEvent[] {
    return [...this.book.log, ...this.mirror.log].reverse().sort((a, b) => b.time - a.time);
  }

  /** Returns false if the alarm is not active. */
  acknowledge(id: string, since?: number): boolean {
    const done = this.book.acknowledge(id, since) || (since === undefined && this.mirror.acknowledge(id));
    this.show();
    return done;
  }

  /** Puts the active ones into the site's live state. */
  show(): void {
    this.bus.alarms = this.#withMirrored(this.book.listActive()).filter(({ active }) => active);
  }
}
