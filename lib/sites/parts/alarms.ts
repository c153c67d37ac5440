import type { Config } from "../../config/schema.ts";
import { SiteMemory } from "../../derive/site_memory.ts";
import { totalsPath } from "../../store/data_folder.ts";
import { AlarmOffice } from "../alarm_office.ts";
import { type Duty, Lookout } from "../lookout.ts";
import type { CorePart } from "../process_host.ts";
import { historyHealth } from "./own_site.ts";

export const notifiers: CorePart = {
  open(_, host) {
    const { outbox } = host.office = new AlarmOffice(host.dataFolder, host.clock, host.log, host.outside.send);
    return {
      // Early, since a control that leaves may have something to tell.
      prepare: (config) => outbox.configure(config.notifiers),
      notices: () => outbox.notices(),
      stop: () => outbox.stop(),
    };
  },
};

/** Once a second: derived metrics, and then alarms, with those of every other part. */
export const evaluation: CorePart = {
  ofSite: true,
  open(config, host) {
    const { bus, clock, log, parts } = host;
    const others: Duty[] = [{
      derive: (state) => parts.all().flatMap((part) => part.derive?.(state) ?? []),
      checks: (state, scope) => parts.all().flatMap((part) => part.checks?.(state, scope) ?? []),
      notices: () => [],
    }];
    const lookout = new Lookout(config, {
      duties: () => others,
      bus,
      alarms: host.own!.alarms,
      clock,
      history: () => historyHealth(host),
      sourceOf: (device) => host.sources.sourceOf(device),
      memory: new SiteMemory({ path: totalsPath(host.dataFolder), log }),
    });
    let running: AbortController | undefined;
    return {
      start: () => void lookout.run((running = new AbortController()).signal),
      configure: (next: Config) => lookout.configure(next),
      notices: () => lookout.notices(),
      stop() {
        running?.abort();
        // The controls have stopped by now, and a relay which would not open must be told of.
        if (running && bus.panel) lookout.look();
      },
    };
  },
};
