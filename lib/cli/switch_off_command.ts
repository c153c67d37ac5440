import { guessEnvironment } from "../config/load_settings.ts";
import { switchOff } from "../sites/switch_off.ts";
import { systemNetwork } from "../transport/connect.ts";
import { systemClock } from "../util/clock.ts";
import { Refusal } from "../util/errors.ts";
import { exists } from "../util/files.ts";
import { stderrLog } from "../util/log.ts";
import { say } from "./output.ts";

/** Every Skerry that has run leaves its lock file. In another folder, finding no record proves nothing. */
function checkIsSkerrys(dataFolder: string): void {
  if (exists(`${dataFolder}/lock`)) return;
  throw new Refusal(
    `No Skerry has run with the data folder ${dataFolder}, so nothing has been switched off. ` +
      `Run this in Skerry's folder and as its user, or set SKERRY_DATA.`,
  );
}

export async function switchOffCommand({ forget = false } = {}): Promise<void> {
  const outside = { clock: systemClock, network: systemNetwork, log: stderrLog(systemClock) };
  const { opened, left } = await switchOff(Deno.env.toObject(), outside, { forget });
  for (const { metric } of opened) say(`${metric} is off.`);
  if (!opened.length && !left.length) {
    checkIsSkerrys(guessEnvironment(Deno.env.toObject()).dataFolder);
    say("No control has left a relay closed.");
  }
  if (!left.length) return;
  const names = left.map(({ metric }) => metric).join(", ");
  if (forget) return say(`${names} could not be switched off, and will not be tried again.`);
  throw new Refusal(`${names} could not be switched off, and may still be on. Skerry tries again when it starts.`);
}
