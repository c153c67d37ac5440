import { loadSettings } from "../config/load_settings.ts";
import { isUnclaimed, setupCode } from "../setup/setup_code.ts";
import { Refusal } from "../util/errors.ts";
import { say } from "./output.ts";

export function setupCodeCommand(): void {
  const settings = loadSettings(Deno.env.toObject());
  if (!isUnclaimed(settings)) {
    throw new Refusal(
      "This site has settings of its own, so it needs no code. Its password is SKERRY_PASSWORD in .env.",
    );
  }
  say(setupCode(settings.environment.dataFolder));
}
