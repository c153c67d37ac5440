// Wires the parts together for each role. Clock, network and log come in from outside, so tests can bring their own.
import type { Send } from "./lib/alarms/notifiers/send.ts";
import type { Settings } from "./lib/config/load_settings.ts";
import type { ConfigError } from "./lib/config/mistakes.ts";
import { Reloader } from "./lib/config/reloader.ts";
import type { RunningOutputs } from "./lib/outputs/running_outputs.ts";
import { AlarmOffice } from "./lib/sites/alarm_office.ts";
import { healthOf, logNotices, outputNotices, type SiteHealth } from "./lib/sites/health.ts";
import { type Outside, prepareOwnSite, type Shared } from "./lib/sites/own_site.ts";
import { historyPath, lockDataFolder } from "./lib/store/data_folder.ts";
import { type Stores, StoreThread } from "./lib/store/store_thread.ts";
import { healthOnly } from "./lib/web/health_only.ts";
import { listen } from "./lib/web/listen.ts";

export interface Running extends AsyncDisposable {
  url: string;
  /** Reads the config again, and puts what has changed into force. */
  reload(): Promise<void>;
  /** Stops everything. Resolves to whether every reading is on disk. */
  stop(): Promise<boolean>;
}

/** All of the process's surroundings. What is left out is the real thing. */
export interface Surroundings extends Outside {
  send?: Send;
  listen?: typeof listen;
  stores?: Stores;
}

/**
 * Starts Skerry. Rejects with a Refusal if the data folder or the port is taken. `demo` labels the pages so.
 * With `loadAgain`, which reads the settings, changes to their files are followed. `refused` is what is wrong with
 * those files, if `settings` are the last good ones.
 */
export async function serve(
  settings: Settings,
  outside: Surroundings & { demo?: boolean; loadAgain?: () => Settings; refused?: ConfigError },
): Promise<Running> {
  const { environment, config } = settings;
  const { dataFolder, role } = environment;
  const { clock, log, demo = false, loadAgain } = outside;
  const process = { role, demo, started: clock.monotonic() };
  // Parts stop in the reverse of the order in which they start, also when a later one fails to.
  await using parts = new AsyncDisposableStack();
  let saved = true;

  parts.use(lockDataFolder(dataFolder));
  const office = new AlarmOffice(dataFolder, clock, log, outside.send);
  parts.defer(() => office.outbox.stop());
  let outputs: RunningOutputs | undefined;
  const shared: Shared = {
    office,
    notices: () => [
      ...reloader?.notices() ?? [],
      ...office.outbox.notices(),
      ...outputNotices(role === "source" ? outputs?.status() : []),
    ],
    checks: () => [{
      id: "skerry.config",
      raise: reloader && Boolean(reloader.fallback),
      clear: reloader && !reloader.fallback,
      message: () => reloader!.fallback!,
    }],
    outputs: (site) => outputs?.status(site),
  };
  let reloader: Reloader | undefined = undefined;
  const thread = role === "source"
    ? undefined
    : parts.adopt(outside.stores ?? new StoreThread(), (thread) => thread.stop());
  const store = role === "standalone"
    ? parts.adopt(
      await thread!.open(historyPath(dataFolder), { ...config.retention, timezone: config.site.timezone }),
      (store) => store.close(),
    )
    : undefined;
  const own = role === "display"
    ? undefined
    : parts.adopt(await prepareOwnSite(settings, store, outside, shared), async (own) =>
      void (saved = await own.stop()));

  // A source loads none of the pages.
  const web = thread && await (await import("./serve_web.ts")).prepareWeb(
    settings,
    { thread, own: own && { ...own, store: store! }, process, shared },
    outside,
    parts,
  );
  const sourceHealth = ({ notices, ...rest }: SiteHealth) =>
    healthOf({ ...rest, outputs: outputs?.status(), notices: [...notices, ...shared.notices()] }, process, clock);
  const health = () => web?.health() ?? sourceHealth(own!.health());
  const server = parts.use(
    (outside.listen ?? listen)(
      environment.host ?? "0.0.0.0",
      environment.port,
      web?.handler ?? healthOnly(health, environment),
    ),
  );
  parts.defer(() => web?.hangUp());
  office.outbox.configure(config.notifiers);
  await own?.start();
  const findSite = web?.findSite ??
    ((id = config.site.id) =>
      id === config.site.id
        ? { ...config.site, bus: own!.bus, sentences: own!.sentences, obey: own!.obey }
        : undefined);
  parts.defer(() => outputs?.[Symbol.asyncDispose]());
  async function configureOutputs({ outputs: wanted = [] }: Settings["config"]): Promise<void> {
    if (wanted.length) {
      outputs ??= new (await import("./lib/outputs/running_outputs.ts")).RunningOutputs(findSite, clock, log);
    }
    await outputs?.configure(wanted);
  }
  await configureOutputs(config);
  async function apply(config: Settings["config"]): Promise<void> {
    office.outbox.configure(config.notifiers);
    await own?.configure(config);
    await web?.configure(config);
    await configureOutputs(config);
  }
  reloader = loadAgain && parts.use(new Reloader(settings, { load: loadAgain, apply }, clock, log, outside.refused));
  parts.defer(logNotices(() => health().notices, clock, log));

  const running = parts.move();
  const stop = () => running.disposeAsync().then(() => saved);
  return {
    url: server.url,
    stop,
    reload: async () => await reloader?.reload(),
    [Symbol.asyncDispose]: async () => void await stop(),
  };
}
