// Opens relays while no Skerry is running: after one was killed, or when one cannot start.
import type { Send } from "../alarms/notifiers/send.ts";
import { DataBus } from "../bus/data_bus.ts";
import { loadLastGood } from "../config/last_good.ts";
import { guessEnvironment, loadSettings, type Settings } from "../config/load_settings.ts";
import { type ClosedRelay, ClosedRelays } from "../control/closed_relays.ts";
import { CommandLog } from "../control/command_log.ts";
import { Gate } from "../control/gate.ts";
import { LAST_TRIES, leftOnCheck, RelayOpener } from "../control/relay_opener.ts";
import { addressIn, RelayRoutes } from "../control/relay_routes.ts";
import { relaysFile } from "../control/site_controls.ts";
import { RunningSources } from "../sources/running_sources.ts";
import { alwaysOpenedIn } from "../sources/writables.ts";
import { commandsPath, lockDataFolder, rawPath, relaysPath, statePath } from "../store/data_folder.ts";
import { Refusal } from "../util/errors.ts";
import { exists } from "../util/files.ts";
import { AlarmOffice } from "./alarm_office.ts";
import type { Outside } from "./process_host.ts";

export interface SwitchedOff {
  opened: ClosedRelay[];
  left: ClosedRelay[];
}

/** The settings that the last Skerry ran on, if they can be told. */
export function lastSettings(variables: Record<string, string>): Settings | undefined {
  try {
    return loadLastGood(variables) ?? loadSettings(variables);
  } catch {
    return undefined;
  }
}

/** Relays such as GPIO lines, which nothing holds now, and which are on no record if the owner set them by hand. */
function unheldRelays(settings?: Settings): ClosedRelay[] {
  const sources = settings?.environment.role === "display" ? [] : settings?.config.sources ?? [];
  return sources.flatMap((source) =>
    alwaysOpenedIn(source).map((metric) => {
      const { address } = addressIn(sources, metric);
      return { control: source.id, name: source.name ?? source.id, address, metric, source, identities: {} };
    })
  );
}

/**
 * Opens every relay on record, and every GPIO line. A relay that resists stays on record, and its alarm is sent.
 * With `forget` it is struck off instead. Throws a Refusal while a Skerry is running on that data folder.
 */
export async function switchOff(
  variables: Record<string, string>,
  outside: Outside & { send?: Send },
  { forget = false } = {},
): Promise<SwitchedOff> {
  const { clock, log } = outside;
  const { dataFolder } = guessEnvironment(variables);
  const settings = lastSettings(variables);
  const lines = unheldRelays(settings);
  if (!lines.length && !exists(relaysPath(dataFolder))) return { opened: [], left: [] };

  const lock = lockDataFolder(dataFolder);
  try {
    const closed = new ClosedRelays(relaysFile(dataFolder, log), clock);
    const bus = new DataBus(settings?.config.site.id ?? "home", clock, log);
    const folders = { identitiesFile: statePath(dataFolder, "identities"), rawFolder: rawPath(dataFolder) };
    const sources = new RunningSources({ ...outside, sink: bus, ...folders });
    const portOf = () => undefined;
    const opened: ClosedRelay[] = [];
    const opener = new RelayOpener({
      gate: new Gate({ bus, portOf, clock, log: new CommandLog(commandsPath(dataFolder), clock, log) }),
      access: new RelayRoutes(portOf, sources),
      clock,
      opened: (relay) => (opened.push(relay), closed.remove(relay.address)),
    });
    const all = [...closed.all(), ...lines.filter(({ address }) => !closed.get(address))];
    const isRead = closed.isSaved && !closed.wasLost;
    opener.follow(all);
    await opener.finish(clock.monotonic() + LAST_TRIES);
    await opener.pause();

    if (!isRead) throw new Refusal(`${relaysPath(dataFolder)} cannot be read, so a relay may still be on.`);
    if (forget) { for (const { address } of closed.all()) closed.remove(address); }
    else if (settings && closed.all().length) await tell(closed.all(), settings, bus, outside);
    if (forget && !closed.isSaved) throw new Refusal(`${relaysPath(dataFolder)} cannot be removed.`);
    return { opened, left: all.filter((relay) => !opened.includes(relay)) };
  } finally {
    lock[Symbol.dispose]();
  }
}

async function tell(
  relays: ClosedRelay[],
  { environment, config }: Settings,
  bus: DataBus,
  { clock, log, send }: Outside & { send?: Send },
): Promise<void> {
  const office = new AlarmOffice(environment.dataFolder, clock, log, send);
  office.outbox.configure(config.notifiers);
  const { book } = office.open(() => config.site, bus, true);
  // One for each control, or its relays' messages would take turns at every try.
  for (const [id, [relay]] of Map.groupBy(relays, ({ control }) => control)) {
    book.judge({ ...leftOnCheck(relay), notify: config.controls?.find((control) => control.id === id)?.notify });
  }
  await office.outbox.stop();
}
