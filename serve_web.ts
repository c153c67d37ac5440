import { ANCHOR } from "./lib/model/vessel.ts";
import type { SignalKStreams } from "./lib/outputs/signalk/server.ts";
import { manifest } from "./manifest.gen.ts";
import { testLetter } from "./lib/alarms/notifiers/letter.ts";
import { BackupSchedule } from "./lib/backup/schedule.ts";
import { filesOf, type Settings } from "./lib/config/load_settings.ts";
import type { Config } from "./lib/config/schema.ts";
import { preloadRing } from "./lib/history/preload.ts";
import { Ingest } from "./lib/link/ingest.ts";
import type { Store } from "./lib/store/store.ts";
import type { Stores } from "./lib/store/store_thread.ts";
import { Assets, builtAssetsFolder } from "./lib/web/assets.ts";
import { Auth } from "./lib/web/auth.ts";
import { Intake } from "./lib/web/body.ts";
import { EventHub } from "./lib/viewers/event_hub.ts";
import { createRouter } from "./lib/web/router.ts";
import type { App, State } from "./lib/web/state.ts";
import { visibleDashboard } from "./lib/viewers/visibility.ts";
import { combined, healthOf } from "./lib/sites/health.ts";
import type { Forecasts } from "./lib/sites/forecasts.ts";
import type { Outside, OwnSite, Shared } from "./lib/sites/own_site.ts";
import type { Site } from "./lib/sites/site.ts";
import { Sites } from "./lib/sites/sites.ts";
import { DisplaySources } from "./lib/sites/display_sources.ts";
import { shortHash } from "./lib/util/hash.ts";
import { VERSION } from "./lib/version.ts";
import type { Wendy } from "./lib/wendy/mod.ts";

export interface Web {
  handler: Deno.ServeHandler;
  health: App["health"];
  /** The site with this id, or else the only one. */
  findSite(id?: string): Site | undefined;
  /** Ends event streams and links, which would otherwise keep the server from stopping. */
  hangUp(): void;
  /** Puts a new config in force. */
  configure(config: Config): Promise<void>;
}

/** Puts together pages, API and ingest, for the roles that have them. What needs stopping is added to `parts`. */
export async function prepareWeb(
  settings: Settings,
  { thread, own, process, shared }: {
    shared: Shared;
    thread: Stores;
    own?: OwnSite & { store: Store };
    process: Parameters<typeof healthOf>[1];
  },
  outside: Outside,
  parts: AsyncDisposableStack,
): Promise<Web> {
  const { clock, log } = outside;
  const { environment } = settings;
  let { config } = settings;
  const { dataFolder } = environment;
  const ownSite: Site | undefined = own && {
    ...config.site,
    bus: own.bus,
    store: own.store,
    events: new EventHub(own.bus, clock),
    alarms: own.alarms,
    sourceNotices: [],
    save: own.save,
    obey: own.obey,
    sentences: own.sentences,
    health() {
      const health = own.health();
      return { ...health, notices: [...health.notices, ...ownSite!.machines?.notices() ?? []] };
    },
  };
  // Without history the charts merely start empty, and health says why.
  if (own) preloadRing(own.bus, own.store, clock.now()).catch(() => {});
  const sites = parts.use(
    new Sites(
      ownSite,
      config,
      { thread, dataFolder, office: shared.office, victoria: environment.victoria },
      clock,
      log,
    ),
  );
  await sites.load();
  const displaySources = own ? undefined : parts.use(new DisplaySources(sites, dataFolder, outside));
  await displaySources?.configure(config);

  let backups: BackupSchedule | undefined;
  let forecasts: Forecasts | undefined;
  parts.defer(() => backups?.[Symbol.dispose]());
  parts.defer(() => forecasts?.[Symbol.asyncDispose]());
  /** Starts the timed work afresh, as far as its config is not as it was `before`. */
  async function schedule(before?: Config): Promise<void> {
    const changed = (of: (config: Config) => unknown) =>
      !before || JSON.stringify(of(before)) !== JSON.stringify(of(config));
    if (changed(({ backup, site }) => [backup, site.timezone])) {
      backups?.[Symbol.dispose]();
      backups = config.backup &&
        new BackupSchedule(filesOf(environment), config.backup, config.site.timezone, clock, log);
    }
    if (changed(({ forecast, site }) => [forecast, site.latitude, site.longitude])) {
      const old = forecasts;
      forecasts = undefined;
      await old?.[Symbol.asyncDispose]();
      const { forecast } = config;
      forecasts = forecast &&
        new (await import("./lib/sites/forecasts.ts")).Forecasts(
          sites,
          () => ({ ...config, forecast }),
          { dataFolder, renew: Boolean(before) },
          clock,
          log,
        );
    }
  }
  await schedule();

  let wendy: Wendy | undefined;
  let streams: SignalKStreams | undefined;
  const about = {
    version: environment.wendyVersion ?? VERSION,
    model: () => config.forecast?.model ?? (config.forecast?.provider === "windy" ? "gfs" : "best_match"),
  };
  const { outbox } = shared.office;
  const app: App = {
    demo: process.demo,
    public: environment.public,
    sites,
    ingest: new Ingest((hello, allowed) => sites.admit(hello, allowed), clock, log),
    auth: new Auth({ ...environment, sites: config.sites }, `${dataFolder}/sessions.json`, clock),
    assets: new Assets(builtAssetsFolder()),
    intake: new Intake(),
    wendy: () =>
      import("./lib/wendy/mod.ts").then(({ Wendy }) =>
        wendy ??= new Wendy(sites, about, clock, environment.public ? "visitor" : "owner")
      ),
    async signalK() {
      const server = await import("./lib/outputs/signalk/server.ts");
      return { ...server, streams: streams ??= new server.SignalKStreams(clock) };
    },
    clock,
    log,
    notifiers: { status: () => outbox.status(), test: (id) => outbox.test(id, testLetter(config.site, clock.now())) },
    forecast: (site) => forecasts?.of(site) ?? { enabled: false, points: [] },
    dashboard: ({ id }) => config.sites.find((site) => site.id === id)?.dashboard ?? config.dashboard,
    health(site) {
      const health = combined(site ? [site] : sites.all(), ownSite?.id);
      const notices = [...health.notices, ...shared.notices(), ...backups?.notices() ?? []];
      const looks = site &&
        [
          app.assets.version,
          site.name,
          site.timezone,
          app.dashboard(site),
          Boolean(config.forecast),
          site.bus.has(ANCHOR),
          Boolean(site.bus.panel),
          visibleDashboard("visitor", app.dashboard(site), site.bus.privacy),
        ];
      return {
        ...healthOf({ ...health, notices, outputs: shared.outputs?.(site?.id) }, process, clock),
        revision: looks && shortHash(JSON.stringify(looks)),
      };
    },
  };
  return {
    handler: createRouter(manifest, (): State => ({ app, viewer: "visitor" }), (name) => app.assets.url(name)),
    health: app.health,
    findSite: (id) => id ? sites.get(id) : sites.all().length ? sites.implied() : undefined,
    async configure(next) {
      const before = config;
      config = next;
      app.auth.setSites(config.sites);
      await sites.configure(config);
      await displaySources?.configure(config);
      await schedule(before);
    },
    hangUp() {
      app.ingest.close();
      wendy?.close();
      streams?.close();
      sites.closeEvents();
    },
  };
}
