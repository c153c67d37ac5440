import { type Running, serve, type Surroundings } from "../../serve.ts";
import { loadSettings, type Settings } from "../config/load_settings.ts";
import { refreshSchemaFile } from "../config/schema_file.ts";
import { isUnclaimed } from "../setup/setup_code.ts";
import { runsOnDisplay } from "../sites/display_sources.ts";
import { systemNetwork } from "../transport/connect.ts";
import { systemClock } from "../util/clock.ts";
import { Refusal } from "../util/errors.ts";
import { type Log, RecentLog, stderrLog } from "../util/log.ts";
import { writeAddressFile } from "./address_file.ts";
import { count, say } from "./output.ts";
import { startSite } from "./start_site.ts";
import { reportToSystemd } from "./systemd.ts";

const SIGNALS = ["SIGINT", "SIGTERM"] as const;
const LOST_READINGS = "Skerry stopped, but the disk refused its last readings.";

/** Resolves when the process is asked to stop. Further signals are ignored: wrappers tend to deliver one twice. */
export function stopSignal(): Promise<void> {
  return new Promise((resolve) => SIGNALS.forEach((signal) => Deno.addSignalListener(signal, resolve)));
}

export function serveUntil(stopped: Promise<void>, settings: Settings, demo = false): Promise<void> {
  const loadAgain = demo ? undefined : () => loadSettings(Deno.env.toObject());
  const start: Start = async (outside) => ({
    settings,
    running: await serve(settings, { ...outside, demo, loadAgain }),
  });
  return runUntil(stopped, start, demo);
}

type Start = (outside: Surroundings) => Promise<{ running: Running; settings: Settings }>;

async function runUntil(stopped: Promise<void>, start: Start, demo: boolean): Promise<void> {
  const recentLog = new RecentLog(systemClock);
  const log = recentLog.keeping(stderrLog(systemClock));
  let starting: ReturnType<Start>;
  let stopReporting: (() => void) | undefined;
  let isStopped = false;
  stopped.then(() => isStopped = true);
  // The demo is left to end with its terminal.
  if (!demo) Deno.addSignalListener("SIGHUP", () => starting.then(({ running }) => running.reload(), () => {}));
  try {
    do {
      const restart = Promise.withResolvers<void>();
      starting = start({ clock: systemClock, network: systemNetwork, log, recentLog, restart: restart.resolve });
      const { running, settings } = await starting;
      announce(running, settings, demo, log);
      writeAddressFile(running.url, settings.environment, log);
      stopReporting ??= reportToSystemd(Deno.env.toObject(), systemClock, log);
      if (!demo) await refreshSchemaFile(settings, log);
      await Promise.race([stopped, restart.promise]);
      if (isStopped) stopReporting = void stopReporting();
      if (await running.stop()) continue;
      if (isStopped) throw new Refusal(LOST_READINGS);
      log(LOST_READINGS);
    } while (!isStopped);
  } finally {
    stopReporting?.();
  }
}

function announce(running: Running, settings: Settings, demo: boolean, log: Log): void {
  const { config: { sources, derived, alarms }, configFile = "Wendy's variables", environment: { role } } = settings;
  if (demo) say(`Skerry demo, with simulated devices: ${running.url}`);
  else if (role === "source") say(`Skerry is a source, with its health at ${running.url}api/v1/health`);
  else say(`Skerry is serving ${running.url}`);
  if (
    role === "display" && sources.filter((source) => !runsOnDisplay(source)).length + derived.length + alarms.length
  ) {
    log(`A display reads no devices, so the sources, derived metrics and alarms in ${configFile} are not used.`);
  } else if (role !== "display" && !demo && !isUnclaimed(settings)) {
    log(
      sources.length
        ? `Reading ${count(sources.length, "source")} from ${configFile}.`
        : `No sources are configured. ${
          settings.environment.setup ? "Add one on the set-up page." : `Run "skerry init".`
        }`,
    );
  }
}

export function serveCommand(): Promise<void> {
  // Once any signal has a listener, Deno ends on a SIGHUP that has none, though bin/skerry has it ignored.
  Deno.addSignalListener("SIGHUP", () => {});
  return runUntil(stopSignal(), (outside) => startSite(Deno.env.toObject(), outside), false);
}
