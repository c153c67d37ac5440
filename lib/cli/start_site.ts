import { type Running, serve, type Surroundings } from "../../serve.ts";
import { guessEnvironment, loadSettings, type Settings } from "../config/load_settings.ts";
import { startingSettings } from "../sites/starting_settings.ts";
import { relaysPath } from "../store/data_folder.ts";
import { exists } from "../util/files.ts";

/** Starts Skerry on the settings in its files. If it cannot, or is to run no controls, it leaves no relay closed. */
export async function startSite(
  variables: Record<string, string>,
  outside: Surroundings,
): Promise<{ running: Running; settings: Settings }> {
  try {
    const { settings, refused } = startingSettings(variables);
    for (const line of refused?.message.split("\n") ?? []) outside.log(line);
    if (settings.environment.role === "display") await openRelays(variables, outside);
    return {
      settings,
      running: await serve(settings, { ...outside, refused, variables, loadAgain: () => loadSettings(variables) }),
    };
  } catch (error) {
    await openRelays(variables, outside);
    throw error;
  }
}

async function openRelays(variables: Record<string, string>, outside: Surroundings): Promise<void> {
  if (!exists(relaysPath(guessEnvironment(variables).dataFolder))) return;
  const { switchOff } = await import("../sites/switch_off.ts");
  // It is refused while another Skerry is running, whose relays they are.
  const { opened = [], left = [] } = await switchOff(variables, outside).catch(() => ({}) as Record<string, never>);
  for (const { metric } of opened) outside.log(`${metric} has been switched off, since no control will watch it.`);
  for (const { metric } of left) outside.log(`${metric} could not be switched off, and may still be on.`);
}
