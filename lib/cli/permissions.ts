import { isSystemPath, readsDevice, readsDevices } from "../config/device_access.ts";
import { loadLastGood } from "../config/last_good.ts";
import { guessEnvironment, loadSettings, type Settings } from "../config/load_settings.ts";
import { isUnclaimed } from "../setup/setup_code.ts";
import { closedRelaysIn, startingSettings } from "../sites/starting_settings.ts";
import { typesAskingAt } from "../sources/scan_schemes.ts";
import type { SourceConfig } from "../sources/source_types.ts";

/** TLS needs a kind of `sys` that cannot be named, so that is given whole. */
const BASIC = ["--allow-read", "--allow-env", "--allow-sys"];
/** The others write to files, or open a SQLite file or a unix socket, which counts as writing. */
const ONLY_READ = ["check", "schema", "decode", "notify", "health", "mcp", "help"];
const ON_THE_NETWORK = ["serve", "demo", "scan", "notify", "health", "mcp", "switch-off"];

/** The flags that Deno needs for this command line. A broken config is left for the command to report. */
export function permissionsFor([command = "help", ...args]: string[], variables: Record<string, string>): string[] {
  const settings = command === "demo"
    ? undefined
    : attempt(() =>
      command === "serve"
        ? startingSettings(variables).settings
        : loadSettings(variables, command === "check" ? args[0] : undefined)
    );
  const { environment, config } = settings ?? {};
  const paths = [
    ...args,
    ".",
    variables.TMPDIR,
    variables.SKERRY_DATA,
    variables.SKERRY_CONFIG,
    environment?.dataFolder,
    config?.backup?.folder,
  ];
  const needsAll = paths.some((path) => path && isSystemPath(path)) ||
    // The set-up page scans for cables, and adds devices without a restart.
    (command === "serve" && settings && offersSetup(settings)) ||
    (command === "scan" && scanOpensDevices(args)) ||
    (["serve", "check", "switch-off"].includes(command) && settings && readsDevices(settings)) ||
    (["serve", "switch-off"].includes(command) && attempt(() => mustOpenDevice(command, variables)));
  if (needsAll) return ["--allow-all"];
  return [
    ...BASIC,
    ...ONLY_READ.includes(command) || command.startsWith("-") ? [] : ["--allow-write"],
    ...ON_THE_NETWORK.includes(command) || (command === "export" && environment?.victoria) ? ["--allow-net"] : [],
    ...["serve", "demo"].includes(command) && variables.NOTIFY_SOCKET ? ["--allow-run=systemd-notify"] : [],
  ];
}

function offersSetup(settings: Settings): boolean {
  return settings.environment.role === "standalone" && Boolean(settings.environment.setup || isUnclaimed(settings));
}

function scanOpensDevices(args: string[]): boolean {
  const address = args.find((arg) => arg.includes("://"));
  return !address || /^can:/i.test(address) || typesAskingAt(address).some(({ needsDevices }) => needsDevices);
}

/** A relay may have been closed through a cable or a line that the config no longer has. */
function mustOpenDevice(command: string, variables: Record<string, string>): boolean {
  const last = command === "switch-off" && loadLastGood(variables);
  return (last && readsDevices(last)) ||
    closedRelaysIn(guessEnvironment(variables).dataFolder).some(({ source }) => readsDevice(source as SourceConfig));
}

function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
