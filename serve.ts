// Wires the parts together. Clock, network and log come in from outside, so that tests can bring their own.
import { BackupSchedule } from "./lib/backup/schedule.ts";
import { DataBus } from "./lib/bus/data_bus.ts";
import { filesOf, type Settings } from "./lib/config/load_settings.ts";
import { preloadRing } from "./lib/history/preload.ts";
import type { Health } from "./lib/model/health.ts";
import { loadSources } from "./lib/sources/load_sources.ts";
import { historyPath, lockDataFolder } from "./lib/store/data_folder.ts";
import { Recorder } from "./lib/store/recorder.ts";
import { storageHealth } from "./lib/store/storage_health.ts";
import { StoreThread } from "./lib/store/store_thread.ts";
import type { Network } from "./lib/transport/connect.ts";
import type { Clock } from "./lib/util/clock.ts";
import type { Log } from "./lib/util/log.ts";
import { VERSION } from "./lib/version.ts";
import { Assets, builtAssetsFolder } from "./lib/web/assets.ts";
import { Auth } from "./lib/web/auth.ts";
import { Intake } from "./lib/web/body.ts";
import { EventHub } from "./lib/web/event_hub.ts";
import { listen } from "./lib/web/listen.ts";
import { createRouter } from "./lib/web/router.ts";
import type { App, State } from "./lib/web/state.ts";
import { manifest } from "./manifest.gen.ts";

export interface Surroundings {
  clock: Clock;
  network: Network;
  log: Log;
  /** Labels the pages as a demo. */
  demo?: boolean;
}

export interface Running extends AsyncDisposable {
  url: string;
  /** Stops everything. Resolves to whether every reading is on disk. */
  stop(): Promise<boolean>;
}

/** Starts Skerry. Rejects with a Refusal if the data folder or the port is taken. */
export async function serve(settings: Settings, { clock, network, log, demo = false }: Surroundings): Promise<Running> {
  const { environment, config } = settings;
  const { dataFolder, role } = environment;
  const { timezone } = config.site;
  const started = clock.monotonic();
  // Parts stop in the reverse of the order in which they start, also when a later one fails to.
  await using parts = new AsyncDisposableStack();
  let saved = true;

  parts.use(lockDataFolder(dataFolder));
  const thread = parts.adopt(new StoreThread(), (thread) => thread.stop());
  const store = parts.adopt(await thread.open(historyPath(dataFolder), config.retention), (store) => store.close());
  const recorder = parts.adopt(
    new Recorder(store, clock, log),
    async (recorder) => void (saved = await recorder.close()),
  );
  const backups = config.backup &&
    parts.use(new BackupSchedule(filesOf(environment), config.backup, timezone, clock, log));

  const bus = new DataBus(config.site.id, clock, log);
  bus.subscribe("recorder", (event) => {
    if (event.type === "device") recorder.describe(event.device);
    else if (event.own) recorder.record(event.reading);
  });
  const events = new EventHub(bus, clock);

  const app: App = {
    demo,
    public: environment.public,
    sites: new Map([[config.site.id, { id: config.site.id, name: config.site.name, timezone, bus, store, events }]]),
    auth: new Auth(environment, `${dataFolder}/sessions.json`, clock),
    assets: new Assets(builtAssetsFolder()),
    intake: new Intake(),
    clock,
    log,
    health(): Health {
      const { history, notices } = storageHealth(store.status(), recorder, clock.now(), timezone);
      const uptime = Math.floor((clock.monotonic() - started) / 1000);
      const error = history.saving ? undefined : notices[0].message;
      return {
        ok: !error,
        version: VERSION,
        role,
        demo,
        uptime,
        history,
        notices: [...notices, ...backups?.notices() ?? []],
        error,
      };
    },
  };

  // The protocols' code is loaded before the port opens, so the first answer already lists every device.
  const stopping = new AbortController();
  const startSources = await loadSources(config.sources, { sink: bus, clock, network, signal: stopping.signal }, log);
  const router = createRouter(manifest, (): State => ({ app, viewer: "visitor" }));
  const server = parts.use(listen(environment.host ?? "0.0.0.0", environment.port, router));
  parts.defer(() => events.close());
  const sources = startSources();
  parts.defer(() => (stopping.abort(), sources));
  recorder.flush();
  // Without history the charts merely start empty, and health says why.
  preloadRing(bus, store, clock.now()).catch(() => {});
  for (const { message } of app.health().notices) log(message);

  const running = parts.move();
  const stop = () => running.disposeAsync().then(() => saved);
  return { url: server.url, stop, [Symbol.asyncDispose]: async () => void await stop() };
}
