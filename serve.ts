// Wires the parts together for each role. Clock, network and log come in from outside, so tests can bring their own.
import type { Settings } from "./lib/config/load_settings.ts";
import { healthOf, logNotices } from "./lib/sites/health.ts";
import { type Outside, prepareOwnSite } from "./lib/sites/own_site.ts";
import { historyPath, lockDataFolder } from "./lib/store/data_folder.ts";
import { StoreThread } from "./lib/store/store_thread.ts";
import { healthOnly } from "./lib/web/health_only.ts";
import { listen } from "./lib/web/listen.ts";

export interface Running extends AsyncDisposable {
  url: string;
  /** Stops everything. Resolves to whether every reading is on disk. */
  stop(): Promise<boolean>;
}

/** Starts Skerry. Rejects with a Refusal if the data folder or the port is taken. `demo` labels the pages so. */
export async function serve(settings: Settings, outside: Outside & { demo?: boolean }): Promise<Running> {
  const { environment, config } = settings;
  const { dataFolder, role } = environment;
  const { clock, log, demo = false } = outside;
  const process = { role, demo, started: clock.monotonic() };
  // Parts stop in the reverse of the order in which they start, also when a later one fails to.
  await using parts = new AsyncDisposableStack();
  let saved = true;

  parts.use(lockDataFolder(dataFolder));
  const thread = role === "source" ? undefined : parts.adopt(new StoreThread(), (thread) => thread.stop());
  const store = role === "standalone"
    ? parts.adopt(await thread!.open(historyPath(dataFolder), config.retention), (store) => store.close())
    : undefined;
  const own = role === "display"
    ? undefined
    : parts.adopt(await prepareOwnSite(settings, store, outside), async (own) => void (saved = await own.stop()));

  // A source loads none of the pages.
  const web = thread && await (await import("./serve_web.ts")).prepareWeb(
    settings,
    { thread, own: own && { ...own, store: store! }, process },
    outside,
    parts,
  );
  const health = () => web?.health() ?? healthOf(own!.health(), process, clock);
  const server = parts.use(
    listen(environment.host ?? "0.0.0.0", environment.port, web?.handler ?? healthOnly(health, environment)),
  );
  parts.defer(() => web?.hangUp());
  own?.start();
  parts.defer(logNotices(() => health().notices, clock, log));

  const running = parts.move();
  const stop = () => running.disposeAsync().then(() => saved);
  return { url: server.url, stop, [Symbol.asyncDispose]: async () => void await stop() };
}
