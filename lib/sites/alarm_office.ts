import { AlarmBook, type Announce } from "../alarms/book.ts";
import { AlarmMirror } from "../alarms/mirror.ts";
import { letterOf } from "../alarms/notifiers/letter.ts";
import { type Send, sendLetter } from "../alarms/notifiers/send.ts";
import { Outbox } from "../alarms/outbox.ts";
import type { DataBus } from "../bus/data_bus.ts";
import { alarmWords } from "../model/privacy/messages.ts";
import { outboxPath, siteStatePath, statePath } from "../store/data_folder.ts";
import type { Clock } from "../util/clock.ts";
import type { Log } from "../util/log.ts";
import { StateFile } from "../util/state_file.ts";
import { SiteAlarms } from "./site_alarms.ts";

/** Opens each site's alarms in the data folder, and leads their events to the log and the notifiers. */
export class AlarmOffice {
  readonly outbox: Outbox;

  constructor(private dataFolder: string, private clock: Clock, private log: Log, send: Send = sendLetter) {
    this.outbox = new Outbox(new StateFile(outboxPath(dataFolder), 1, log), send, clock, log);
  }

  /** `site` gives its present name and zone. The own site's file does not go by its id, which may change. */
  open(site: () => { id: string; name: string; timezone: string }, bus: DataBus, own: boolean): SiteAlarms {
    const { dataFolder, clock, log } = this;
    const path = own ? statePath(dataFolder, "alarms") : siteStatePath(dataFolder, bus.site, "alarms");
    const announce: Announce = (event, to, repeat) => {
      // A log gets pasted into forums.
      const words = alarmWords(event.alarm, event.message, bus.privacy, (id) => bus.privacy.isPosition(id));
      if (!repeat) log(`${own ? "" : `site ${bus.site}: `}alarm ${event.alarm} ${event.state}: ${words}`);
      this.outbox.post(letterOf(event, site(), repeat), to);
    };
    const book = new AlarmBook(new StateFile(path, 1, log), announce, clock, this.outbox);
    return new SiteAlarms(
      book,
      new AlarmMirror(new StateFile(siteStatePath(dataFolder, bus.site, "mirror"), 1, log)),
      bus,
    );
  }
}
