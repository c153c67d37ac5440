// Which settings a site starts on. A mistake in the files stops Skerry, unless that would leave a control unwatched.
import { loadLastGood } from "../config/last_good.ts";
import { guessEnvironment, loadSettings, type Settings } from "../config/load_settings.ts";
import { ConfigError } from "../config/mistakes.ts";
import { checkNotEmptied, withoutComments } from "../config/reloader.ts";
import type { ClosedRelay, RelaysFile } from "../control/closed_relays.ts";
import type { ControlsFile } from "../control/memories.ts";
import { controlsPath, relaysPath } from "../store/data_folder.ts";
import { exists } from "../util/files.ts";
import { StateFile } from "../util/state_file.ts";

/** One that is only looked at, and left as it is whatever it holds. */
const peekAt = <State extends object>(path: string) => new StateFile<State>(path, 1, () => {}, { expendable: true });

export function closedRelaysIn(dataFolder: string): ClosedRelay[] {
  return peekAt<RelaysFile>(relaysPath(dataFolder)).read(({ closed }) => closed.every(({ source }) => source))
    ?.closed ?? [];
}

/** Whether a relay is closed, or a control is armed as far as the owner knows. */
function isOnDuty(dataFolder: string): boolean {
  const file = peekAt<ControlsFile>(controlsPath(dataFolder));
  const isArmed = ({ controls }: ControlsFile) =>
    Object.values(controls).some(({ memory }) => memory.armed || memory.run);
  return exists(relaysPath(dataFolder)) || Boolean(file.read(isArmed) ?? file.withdrawn.read(isArmed));
}

/** `refused` is what is wrong with the files, if these are the last good settings. Throws a ConfigError. */
export function startingSettings(variables: Record<string, string>): { settings: Settings; refused?: ConfigError } {
  const lastGood = () => isOnDuty(guessEnvironment(variables).dataFolder) ? loadLastGood(variables) : undefined;
  try {
    const settings = loadSettings(variables);
    const before = withoutComments(settings.configText ?? "").trim() ? undefined : lastGood();
    if (before) checkNotEmptied(before, settings);
    return { settings };
  } catch (error) {
    const settings = error instanceof ConfigError && lastGood();
    if (!settings) throw error;
    return { settings, refused: error as ConfigError };
  }
}
