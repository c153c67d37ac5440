// What each role runs. Clock, network and log come in from outside, so tests can bring their own.
import type { Role } from "./lib/config/environment.ts";
import { FEATURES } from "./lib/config/features.ts";
import type { Settings } from "./lib/config/load_settings.ts";
import { setupPart } from "./lib/setup/part.ts";
import {
  dataLock,
  displaySources,
  noticeLog,
  notifiers,
  OWN_SITE,
  ownHistory,
  reloader,
  shownSites,
  storeThread,
} from "./lib/sites/parts/mod.ts";
import { type CorePart, ProcessHost, type ProcessPart } from "./lib/sites/process_host.ts";
import { listenerFor, type ListenOptions } from "./lib/web/listener.ts";
import type { Pages } from "./serve_web.ts";

const pages: CorePart<Pages> = { open: async (_, host) => (await import("./serve_web.ts")).openPages(host) };
const listener = listenerFor(pages);

/** Parts open and start in this order, and stop in the reverse, also when a later one fails to. */
const PARTS: Record<Role, ProcessPart[]> = {
  standalone: [
    dataLock,
    notifiers,
    storeThread,
    ownHistory,
    ...OWN_SITE,
    ...FEATURES,
    shownSites,
    setupPart,
    pages,
    listener,
    reloader,
    noticeLog,
  ],
  source: [
    dataLock,
    notifiers,
    ...OWN_SITE,
    ...FEATURES,
    listener,
    reloader,
    noticeLog,
  ],
  display: [
    dataLock,
    notifiers,
    storeThread,
    shownSites,
    displaySources,
    ...FEATURES.filter(({ ofSite }) => !ofSite),
    setupPart,
    pages,
    listener,
    reloader,
    noticeLog,
  ],
};

export interface Running extends AsyncDisposable {
  url: string;
  /** Reads the config again, and puts what has changed into force. */
  reload(): Promise<void>;
  /** Stops everything. Resolves to whether every reading is on disk. */
  stop(): Promise<boolean>;
}

export type Surroundings = ListenOptions;

/** Starts Skerry. Rejects with a Refusal if the data folder or the port is taken. */
export async function serve(settings: Settings, outside: Surroundings): Promise<Running> {
  const { parts } = new ProcessHost(PARTS[settings.environment.role], settings, outside);
  await parts.configure().catch((error) => parts.stop().then(() => Promise.reject(error)));
  return {
    url: parts.find(listener)!.url,
    reload: parts.find(reloader)!.reload,
    stop: () => parts.stop(),
    [Symbol.asyncDispose]: async () => void await parts.stop(),
  };
}
