// This machine's site alone, for a program that brings its own store and has no pages.
import { FEATURES } from "../config/features.ts";
import type { Settings } from "../config/load_settings.ts";
import type { Config } from "../config/schema.ts";
import type { Notice, OutputStatus } from "../model/health.ts";
import type { Store } from "../store/store.ts";
import { takingTurns } from "../util/in_turn.ts";
import { AlarmOffice } from "./alarm_office.ts";
import { uplink } from "./parts/link.ts";
import { OWN_SITE } from "./parts/mod.ts";
import { type Outside, type OwnSiteCore, ProcessHost, type ProcessPart } from "./process_host.ts";

/** @deprecated Import it from lib/sites/process_host.ts. */
export type { Outside } from "./process_host.ts";

/** What the program around the site has. */
export interface Shared {
  office: AlarmOffice;
  /** What is amiss with the config or the notifiers. */
  notices(): Notice[];
  /** Undefined where there is none. */
  outputs?(site?: string): OutputStatus[] | undefined;
}

export interface OwnSite extends OwnSiteCore {
  /** Begins polling, and dials the display if there is one. */
  start(): Promise<void>;
  /** Puts a new config in force. What it does not change runs on. */
  configure(config: Config): Promise<void>;
  /** Resolves to whether every reading is on disk. */
  stop(): Promise<boolean>;
}

/** Stands for the parts that the program runs itself. */
export function sharedPart(shared: Shared): ProcessPart {
  return {
    open(_, host) {
      host.office = shared.office;
      return {
        notices: () => shared.notices().map((notice) => ({ code: "other", ...notice })),
        health: (site) => ({ outputs: shared.outputs?.(site) }),
      };
    },
  };
}

/** Without a `store`, as in the source role, the spool is all that is kept. */
export async function prepareOwnSite(
  settings: Settings,
  store: Store | undefined,
  outside: Outside,
  shared: Shared = {
    office: new AlarmOffice(settings.environment.dataFolder, outside.clock, outside.log),
    notices: () => [],
  },
): Promise<OwnSite> {
  const list = [sharedPart(shared), ...OWN_SITE, ...FEATURES.filter(({ ofSite }) => ofSite)];
  const host = Object.assign(new ProcessHost(list, settings, outside), { store });
  const { parts } = host;
  await parts.open();
  // A caller need not wait for the start, and finds the link in the site's health at once.
  const inTurn = takingTurns();
  return {
    ...host.own!,
    start() {
      parts.find(uplink)?.start?.(settings.config);
      return inTurn(() => parts.configure());
    },
    configure: (config) => inTurn(() => parts.configure(config)),
    stop: () => inTurn(() => parts.stop()),
  };
}
