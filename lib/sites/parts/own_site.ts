// The site that this machine is at: its bus, its alarms, and what visitors may see of it.
import { DataBus } from "../../bus/data_bus.ts";
import type { Health } from "../../model/health.ts";
import { privacyPath } from "../../store/data_folder.ts";
import { storageHealth } from "../../store/storage_health.ts";
import { Refusal } from "../../util/errors.ts";
import type { CorePart, ProcessHost } from "../process_host.ts";
import { inputsOf, keepPrivacy } from "../site_privacy.ts";

function storageOf({ store, recorder, clock, config }: ProcessHost): ReturnType<typeof storageHealth> {
  return storageHealth(store?.status() ?? {}, recorder, clock.now(), config.site.timezone);
}

export function historyHealth(host: ProcessHost): Health["history"] {
  const [{ history }, failure] = [storageOf(host), host.spool?.failure];
  return history.saving && failure ? { ...history, saving: false, ...failure } : history;
}

export const ownSite: CorePart = {
  ofSite: true,
  open({ site }, host) {
    const bus = new DataBus(site.id, host.clock, host.log);
    host.own = {
      bus,
      alarms: host.office.open(() => host.config.site, bus, true),
      sentences: host.sentences,
      obey: host.commands.run,
      async save(readings) {
        const { spool, store } = host;
        const spooled = await spool?.append(readings, false) ?? true;
        await store?.write(readings);
        if (!spooled) throw new Refusal(`The spool cannot be written: ${spool!.failure?.reason}.`);
      },
      health: () => ({ history: historyHealth(host), ...host.report("site") }),
    };
    return { notices: () => storageOf(host).notices };
  },
};

export const privacy: CorePart = {
  ofSite: true,
  open(config, { bus, dataFolder, clock, log }) {
    const stop = keepPrivacy(bus.privacy, privacyPath(dataFolder), clock, log);
    // Before the sources change, so that a new device is never seen without its rules.
    const prepare = (next: typeof config) => bus.privacy.configure(next.privacy, inputsOf(next));
    prepare(config);
    return { prepare, stop };
  },
};
