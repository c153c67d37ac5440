import type { Send } from "../alarms/notifiers/send.ts";
import type { DataBus } from "../bus/data_bus.ts";
import type { Environment } from "../config/environment.ts";
import { filesOf, type Settings } from "../config/load_settings.ts";
import type { ConfigError } from "../config/mistakes.ts";
import type { Config } from "../config/schema.ts";
import type { CommandLog } from "../control/command_log.ts";
import type { ControlsHost } from "../control/part.ts";
import type { Spool } from "../link/spool/spool.ts";
import type { Health } from "../model/health.ts";
import type { Relayed } from "../model/reading.ts";
import type { HostedSite, PartHost } from "../parts/host.ts";
import type { ListedPart, Part, PartDescriptor } from "../parts/part.ts";
import { RunningParts } from "../parts/running_parts.ts";
import type { RunningSources } from "../sources/running_sources.ts";
import type { Transports } from "../sources/source.ts";
import type { Recorder } from "../store/recorder.ts";
import type { Store } from "../store/store.ts";
import type { Stores } from "../store/store_thread.ts";
import { Broadcast } from "../util/broadcast.ts";
import type { Clock } from "../util/clock.ts";
import type { Log, RecentLog } from "../util/log.ts";
import type { AlarmOffice } from "./alarm_office.ts";
import { healthOf, type SiteHealth } from "./health.ts";
import type { Site } from "./site.ts";
import { SiteCommands } from "./site_commands.ts";
import type { Sites } from "./sites.ts";

export interface Outside extends Transports {
  clock: Clock;
  log: Log;
}

/** What `serve` may be given besides. What is left out is the real thing. */
export interface ProcessOptions extends Outside {
  send?: Send;
  stores?: Stores;
  /** Labels the pages as the demo's. */
  demo?: boolean;
  /** Reads the settings. With it, changes to their files are followed. */
  loadAgain?: () => Settings;
  /** The process's variables, which `loadAgain` lays over .env. With them, the page can change the files. */
  variables?: Record<string, string>;
  /** What `log` has been told, for the set-up page. */
  recentLog?: RecentLog;
  /** Stops Skerry and starts it again on the files, within this process. */
  restart?(): void;
  /** What is wrong with those files, if Skerry starts on the last good settings. */
  refused?: ConfigError;
}

export type ProcessPart = ListedPart<Config, ProcessHost>;
/** A part that always runs in its roles, and so gets the whole config. */
export type CorePart<Opened extends Part<Config> = Part<Config>> = PartDescriptor<Config, ProcessHost, Config, Opened>;

/** This machine's own site, as the sites and the pages take it. */
export type OwnSiteCore = Pick<Site, "bus" | "alarms" | "save" | "obey"> & {
  sentences: Broadcast<Relayed>;
  health(): SiteHealth;
};

/** What the parts of one process share. */
export class ProcessHost implements PartHost, ControlsHost {
  readonly parts: RunningParts<Config, ProcessHost>;
  readonly commands: SiteCommands<Config, ProcessHost>;
  readonly sentences = new Broadcast<Relayed>();
  readonly environment: Environment;
  readonly role: PartHost["role"];
  readonly clock: Clock;
  readonly log: Log;
  readonly dataFolder: string;
  readonly configFile: string;
  readonly dotEnvFile: string;
  process: Parameters<typeof healthOf>[1];

  // A part sets each of these as it opens, for those after it in the list.
  office!: AlarmOffice;
  thread!: Stores;
  store?: Store;
  own?: OwnSiteCore;
  spool?: Spool;
  recorder!: Recorder;
  sources!: RunningSources;
  sites?: Sites;

  /** `settings` stay those that it started with. */
  constructor(list: readonly ProcessPart[], readonly settings: Settings, readonly outside: ProcessOptions) {
    ({ clock: this.clock, log: this.log } = outside);
    const { role } = this.environment = settings.environment;
    ({ dataFolder: this.dataFolder, configFile: this.configFile, dotEnvFile: this.dotEnvFile } = filesOf(
      this.environment,
    ));
    this.role = role;
    this.process = { role, demo: outside.demo ?? false, started: this.clock.monotonic() };
    this.parts = new RunningParts<Config, ProcessHost>(list, settings.config, this);
    this.commands = new SiteCommands(this.parts, this);
  }

  /** The one in force. */
  get config(): Config {
    return this.parts.config;
  }

  get isStarted(): boolean {
    return this.parts.phase !== "starting";
  }

  get bus(): DataBus {
    return this.own!.bus;
  }

  get aside(): RunningSources {
    return this.sources;
  }

  portOf: ControlsHost["portOf"] = (device) => this.sources.portOf(device);

  commandLog(): CommandLog {
    return this.commands.log();
  }

  allSites(): HostedSite[] {
    return this.sites?.all() ?? (this.own ? [{ ...this.config.site, ...this.own }] : []);
  }

  findSite(id?: string): HostedSite | undefined {
    const all = this.allSites();
    return id ? all.find((site) => site.id === id) : all.length ? this.sites?.implied() ?? all[0] : undefined;
  }

  /** The notices of the own site's parts or of all others, with what they add to the health of `site` or of all. */
  report(of: "site" | "process", site?: string): Omit<SiteHealth, "history"> {
    const isChosen = ({ ofSite = false }: ProcessPart) => ofSite === (of === "site");
    const added = this.parts.all(isChosen).map((part) => part.health?.(site));
    return Object.assign({ notices: this.parts.notices(isChosen) }, ...added);
  }

  /** The process's health, given that of the sites in question. */
  healthWith(sites: SiteHealth, site?: string): Health {
    const { notices, ...added } = this.report("process", site);
    return healthOf({ ...sites, notices: [...sites.notices, ...notices], ...added }, this.process, this.clock);
  }
}
