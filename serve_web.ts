// Pages, API and ingest, for the roles that have them.
import { testLetter } from "./lib/alarms/notifiers/letter.ts";
import { backupPart } from "./lib/backup/part.ts";
import type { Settings } from "./lib/config/load_settings.ts";
import type { Config } from "./lib/config/schema.ts";
import { forecastPart } from "./lib/forecast/part.ts";
import { Ingest } from "./lib/link/ingest.ts";
import { ANCHOR } from "./lib/model/vessel.ts";
import type { SignalKStreams } from "./lib/outputs/signalk/server.ts";
import type { Part } from "./lib/parts/part.ts";
import { setupPart } from "./lib/setup/part.ts";
import { combined } from "./lib/sites/health.ts";
import { type OwnSite, type Shared, sharedPart } from "./lib/sites/own_site.ts";
import { displaySources, shownSites } from "./lib/sites/parts/mod.ts";
import { type CorePart, type Outside, ProcessHost } from "./lib/sites/process_host.ts";
import type { Site } from "./lib/sites/site.ts";
import type { Store } from "./lib/store/store.ts";
import type { Stores } from "./lib/store/store_thread.ts";
import { shortHash } from "./lib/util/hash.ts";
import { VERSION } from "./lib/version.ts";
import { visibleDashboard } from "./lib/viewers/visibility.ts";
import { Assets, builtAssetsFolder } from "./lib/web/assets.ts";
import { Auth } from "./lib/web/auth.ts";
import { Intake } from "./lib/web/body.ts";
import { createRouter } from "./lib/web/router.ts";
import type { App, State } from "./lib/web/state.ts";
import type { Wendy } from "./lib/wendy/mod.ts";
import { manifest } from "./manifest.gen.ts";

export interface Pages extends Part<Config> {
  app: App;
  handler: Deno.ServeHandler;
  /** Ends event streams and links, which would otherwise keep the server from stopping. */
  hangUp(): void;
}

export function openPages(host: ProcessHost): Pages {
  const { environment, parts, office: { outbox }, clock, log } = host;
  const sites = host.sites!;
  let wendy: Wendy | undefined;
  let streams: SignalKStreams | undefined;
  const about = {
    version: environment.wendyVersion ?? VERSION,
    model: () => host.config.forecast?.model ?? (host.config.forecast?.provider === "windy" ? "gfs" : "best_match"),
  };
  const app: App = {
    demo: host.process.demo,
    public: environment.public,
    sites,
    parts,
    get setup() {
      return environment.setup ? parts.find(setupPart)?.setup : undefined;
    },
    get firstRun() {
      const firstRun = parts.find(setupPart)?.firstRun;
      return firstRun?.isOpen ? firstRun : undefined;
    },
    ingest: new Ingest((hello, allowed) => sites.admit(hello, allowed), clock, log),
    auth: new Auth({ ...environment, sites: host.config.sites }, `${host.dataFolder}/sessions.json`, clock),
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
    notifiers: {
      status: () => outbox.status(),
      test: (id) => outbox.test(id, testLetter(host.config.site, clock.now())),
    },
    forecast: (site) => parts.find(forecastPart)?.of(site) ?? { enabled: false, points: [] },
    dashboard: ({ id }) => host.config.sites.find((site) => site.id === id)?.dashboard ?? host.config.dashboard,
    health: (site) => ({
      ...host.healthWith(combined(site ? [site] : sites.all(), sites.own?.id), site?.id),
      revision: site && revisionOf(site, app, host.config),
    }),
  };
  return {
    app,
    handler: createRouter(manifest, (): State => ({ app, viewer: "visitor" }), (name) => app.assets.url(name)),
    // Before a source whose token has changed is cut off, or it could come back with the old one.
    prepare: (config) => app.auth.setSites(config.sites),
    hangUp() {
      app.ingest.close();
      wendy?.close();
      streams?.close();
      sites.closeEvents();
    },
  };
}

/** Changes when a site's pages have to be loaded again. */
function revisionOf(site: Site, app: App, config: Config): string {
  return shortHash(JSON.stringify([
    app.assets.version,
    site.name,
    site.timezone,
    app.dashboard(site),
    Boolean(config.forecast),
    site.bus.has(ANCHOR),
    Boolean(site.bus.panel),
    visibleDashboard("visitor", app.dashboard(site), site.bus.privacy),
  ]));
}

export interface Web extends Pick<Pages, "handler" | "hangUp"> {
  health: App["health"];
  /** The site with this id, or else the only one. */
  findSite(id?: string): Site | undefined;
  /** Puts a new config in force. */
  configure(config: Config): Promise<void>;
}

/** The pages alone, for a program that runs the rest itself. What needs stopping is added to `stack`. */
export async function prepareWeb(
  settings: Settings,
  { thread, own, process, shared }: {
    shared: Shared;
    thread: Stores;
    own?: OwnSite & { store: Store };
    process: ProcessHost["process"];
  },
  outside: Outside,
  stack: AsyncDisposableStack,
): Promise<Web> {
  const pages: CorePart<Pages> = { open: (_, host) => openPages(host) };
  const list = [sharedPart(shared), shownSites, ...own ? [] : [displaySources], backupPart, forecastPart, pages];
  const host = Object.assign(new ProcessHost(list, settings, outside), { thread, own, store: own?.store, process });
  stack.defer(async () => void await host.parts.stop());
  await host.parts.configure();
  const { app, handler, hangUp } = host.parts.find(pages)!;
  return {
    handler,
    hangUp,
    health: app.health,
    findSite: (id) => host.findSite(id) as Site | undefined,
    configure: (config) => host.parts.configure(config),
  };
}
