import { switchOff } from "../sites/switch_off.ts";
import { systemNetwork } from "../transport/connect.ts";
import { systemClock } from "../util/clock.ts";
import { Refusal } from "../util/errors.ts";
import { stderrLog } from "../util/log.ts";
import { say } from "./output.ts";

export async function switchOffCommand({ forget = false } = {}): Promise<void> {
  const outside = { clock: systemClock, network: systemNetwork, log: stderrLog(systemClock) };
  const { opened, left } = await switchOff(Deno.env.toObject(), outside, { forget });
  for (const { metric } of opened) say(`${metric} is off.`);
  if (!opened.length && !left.length) say("No control has left a relay closed.");
  if (!left.length) return;
  const names = left.map(({ metric }) => metric).join(", ");
  if (forget) return say(`${names} could not be switched off, and will not be tried again.`);
  throw new Refusal(`${names} could not be switched off, and may still be on. Skerry tries again when it starts.`);
}
