import { historyCheck, silentSiteCheck } from "../alarms/built_in.ts";
import { DataBus } from "../bus/data_bus.ts";
import type { Config } from "../config/schema.ts";
import { preloadRing } from "../history/preload.ts";
import { MachineRegister } from "../link/machine/machine_register.ts";
import { ALREADY_CONNECTED, Close, type Hello, LinkError, senderOf } from "../link/protocol.ts";
import { readForgotten } from "../link/refill/forgotten.ts";
import { CommandError } from "../model/command.ts";
import { joinRules } from "../model/privacy/rules.ts";
import { isSiteId, MAX_SITES } from "../model/reading.ts";
import type { Sink } from "../sources/source.ts";
import { privacyPath, remoteHistoryPath, remoteSiteIds } from "../store/data_folder.ts";
import { storageHealth } from "../store/storage_health.ts";
import type { VictoriaAddress } from "../store/store.ts";
import type { Stores } from "../store/store_thread.ts";
import { type Clock, every } from "../util/clock.ts";
import { InputError, quoted } from "../util/errors.ts";
import type { Log } from "../util/log.ts";
import { EventHub } from "../viewers/event_hub.ts";
import type { AlarmOffice } from "./alarm_office.ts";
import { EMPTY_STORE } from "./empty_store.ts";
import { localFeed } from "./local_feed.ts";
import type { Site } from "./site.ts";
import { keepPrivacy } from "./site_privacy.ts";

/** A display seals each site's journal at this many values, so that a hundred of them fit in memory. */
const REMOTE_JOURNAL_VALUES = 30_000;

/** It has to fit in a close frame's 123 bytes. */
const ANOTHER_MACHINE =
  'Another machine has this site id. Give this one its own, or to replace that one run "skerry accept" on the display.';

/** The sites that this process serves: its own, if it has one, and those that send to it. */
export class Sites implements AsyncDisposable {
  #sites = new Map<string, Site>();
  #opening = new Map<string, Promise<Site>>();
  /** What a display shows until its first source comes. It becomes a site if that source has its id. */
  #vacant?: Site;
  #feeds = new Map<Site, ReturnType<typeof localFeed>>();
  #stopWatching: () => void;
  #keeping = new DisposableStack();
  /** Sent once. A source that was away gets them when it next tells of its alarms. */
  #told = new WeakSet<object>();

  constructor(
    readonly own: Site | undefined,
    private config: Config,
    private storage: { thread: Stores; dataFolder: string; office: AlarmOffice; victoria?: VictoriaAddress },
    private clock: Clock,
    private log: Log,
  ) {
    if (own) this.#sites.set(own.id, own);
    for (const { id } of config.sites) if (id !== own?.id) this.#sites.set(id, this.#create(id));
    this.#stopWatching = every(clock, 1000, () => this.#watch());
  }

  /** Puts a new config in force. A source whose token has changed has to show the new one. */
  async configure(config: Config): Promise<void> {
    const tokenOf = ({ sites }: Config, id: string) => sites.find((site) => site.id === id)?.token;
    const before = this.config;
    this.config = config;
    if (this.own) Object.assign(this.own, { name: config.site.name, timezone: config.site.timezone });
    for (const { id } of config.sites) this.#sites.getOrInsertComputed(id, () => this.#create(id));
    for (const site of this.all()) {
      if (tokenOf(before, site.id) !== tokenOf(config, site.id)) site.source?.replace();
      if (site !== this.own) this.#label(site, site.store.status().site);
      await site.store.retain({ ...config.retention, timezone: config.site.timezone });
    }
  }

  /** Opens the sites that have history from earlier runs, with their last values, which show as old. */
  async load(): Promise<void> {
    // A listed site may have history in VictoriaMetrics, from another display.
    const listed = this.storage.victoria ? this.config.sites.map(({ id }) => id) : [];
    await Promise.all(
      [...new Set([...remoteSiteIds(this.storage.dataFolder), ...listed])].filter((id) => id !== this.own?.id).map(
        async (id) => {
          const site = await this.claim(id);
          const { bus, store } = site;
          try {
            for (const device of await store.devices()) bus.describe(device);
            this.#label(site, store.status().site);
            const latest = await store.latest(this.clock.now());
            bus.accept(latest, -Infinity);
            const since = latest.length ? Math.max(...latest.map(({ time }) => time)) : undefined;
            // Only a source labels its site. One that is posted to has no link.
            if (store.status().site) bus.link = { status: "offline", since, backlog: 0 };
            preloadRing(bus, store, this.clock.now()).catch(() => {});
          } catch {
            // Its history cannot be read just now, and its health says why.
          }
        },
      ),
    );
  }

  all(): Site[] {
    return [...this.#sites.values()];
  }

  get(id: string): Site | undefined {
    return this.#sites.get(id);
  }

  /** The site that a request means when it names none; undefined if it must choose. */
  implied(): Site | undefined {
    if (this.own || this.#sites.size) return this.own ?? (this.#sites.size === 1 ? this.all()[0] : undefined);
    return this.#vacant ??= this.#create(this.config.site.id);
  }

  /** The site with this id, made if it is new, and ready to be written to. */
  claim(id: string): Promise<Site> {
    if (id === this.own?.id) return Promise.resolve(this.own);
    if (!isSiteId(id)) throw new InputError(`${quoted(id)} is not a site id. Use lower-case letters, digits, _ and -.`);
    if (!this.#opening.has(id) && this.#opening.size >= MAX_SITES) {
      throw new InputError(`This display already has ${MAX_SITES} sites.`);
    }
    return this.#opening.getOrInsertComputed(id, async () => {
      const { thread, dataFolder, victoria } = this.storage;
      const options = {
        ...this.config.retention,
        timezone: this.config.site.timezone,
        journalValues: REMOTE_JOURNAL_VALUES,
        victoria: victoria && { ...victoria, site: id },
      };
      const store = await thread.open(remoteHistoryPath(dataFolder, id), options);
      const site = this.#sites.get(id) ?? (this.#vacant?.id === id ? this.#vacant : this.#create(id));
      // Its viewers reconnect, and find the real site.
      if (site !== this.#vacant) this.#vacant?.events.close();
      this.#vacant = undefined;
      this.#sites.set(id, site);
      site.store = store;
      this.#label(site, store.status().site);
      return site;
    });
  }

  /**
   * The site that a source says it is. `allowed` is the one site that its token is good for, if it has such a token.
   * Only a real hello has a `type`: Wendy sends none, and nothing else to know its machine by.
   */
  async admit(
    hello: Pick<Hello, "site" | "name" | "timezone" | "instance"> & Partial<Hello>,
    allowed?: string,
  ): Promise<Site> {
    const { site: id, name, timezone } = hello;
    if (allowed && allowed !== id) {
      throw new LinkError(Close.FORBIDDEN, "The token is for another site. Check site.id at the source.");
    }
    if (id === this.own?.id && this.config.sources.length) {
      throw new LinkError(Close.FORBIDDEN, "That site id is the display's own. Give the source another site.id.");
    }
    const site = await this.claim(id);
    if (hello.type) await this.#checkMachine(site, hello);
    site.forgotten ??= () => readForgotten(this.storage.dataFolder, id, this.log);
    if (site !== this.own && (!site.source || site.source.instance === senderOf(hello))) {
      this.#label(site, { name, timezone });
      await site.store.describeSite({ name, timezone }).catch(() => {});
    }
    return site;
  }

  /** Where readings go that this machine stamps for a site, which must have been claimed. */
  sinkOf(site: Site): Sink {
    return site === this.own
      ? site.bus
      : this.#feeds.getOrInsertComputed(site, () => localFeed(site, this.clock, this.log));
  }

  closeEvents(): void {
    for (const site of [...this.all(), this.#vacant]) site?.events.close();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#stopWatching();
    this.#keeping.dispose();
    await Promise.all(this.#feeds.values().map((feed) => feed.close()));
    await Promise.allSettled([...this.#opening.values()].map(async (opening) => (await opening).store.close()));
  }

  /** Throws a LinkError unless the source is the site's own machine, or has been accepted in its place. */
  async #checkMachine(site: Site, hello: Pick<Hello, "name" | "instance" | "machine">): Promise<void> {
    const machines = site.machines ??= new MachineRegister(this.storage.dataFolder, site.id, this.clock, this.log);
    const marks = { ...hello.machine, instance: hello.instance };
    if (await machines.admits(marks, hello.name, site)) return;
    throw new LinkError(Close.FORBIDDEN, site.source ? ALREADY_CONNECTED : ANOTHER_MACHINE);
  }

  /** Raises what a site cannot raise itself, and has a source told of what was acknowledged here. */
  #watch(): void {
    const { watch } = this.config;
    for (const site of this.all()) {
      const { alarms, bus } = site;
      if (site !== this.own) {
        alarms.book.review([
          silentSiteCheck(site, bus.link, () => bus.state(), watch),
          historyCheck(site.health().history, watch, "display"),
        ]);
      }
      for (const acknowledgement of alarms.mirror.pending) {
        if (this.#told.has(acknowledgement)) continue;
        this.#told.add(acknowledgement);
        site.source?.order({ type: "acknowledge", ...acknowledgement });
      }
      alarms.mirror.save();
      alarms.show();
    }
  }

  /** The display's config has the last word on a site's name and zone, and a say in its privacy. */
  #label(site: Site, told?: { name: string; timezone: string }): void {
    const configured = this.config.sites.find(({ id }) => id === site.id);
    site.name = configured?.name ?? told?.name ?? site.id;
    site.timezone = configured?.timezone ?? told?.timezone ?? this.config.site.timezone;
    site.bus.privacy.configure(joinRules(this.config.privacy, configured?.privacy));
  }

  #create(id: string): Site {
    const { clock } = this;
    const bus = new DataBus(id, clock, this.log);
    this.#keeping.defer(keepPrivacy(bus.privacy, privacyPath(this.storage.dataFolder, id), clock, this.log));
    const site: Site = {
      id,
      name: id,
      timezone: "UTC",
      bus,
      store: EMPTY_STORE,
      events: new EventHub(bus, clock),
      alarms: this.storage.office.open(() => site, bus, false),
      sourceNotices: [],
      save: (readings) => site.store.write(readings),
      obey: (command, who) =>
        site.source?.obey?.(command, who) ??
          Promise.reject(
            new CommandError(503, "Nothing was sent, since the site has no link. Commands are not kept for later."),
          ),
      health() {
        const { history, notices } = storageHealth(site.store.status(), { dropped: 0 }, clock.now(), site.timezone);
        return { history, notices: [...notices, ...site.machines?.notices() ?? [], ...site.sourceNotices] };
      },
    };
    this.#label(site);
    return site;
  }
}
