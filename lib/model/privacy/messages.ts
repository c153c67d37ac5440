// Alarms' messages and controls' reasons, without what they quote of private metrics.
import { labelOf } from "../../util/words.ts";
import { ANCHOR } from "../vessel.ts";
import type { Privacy } from "./privacy.ts";
import { withoutSecrets } from "./texts.ts";

const METRIC = /(?<![\w.])[a-z][a-z0-9_]*\.[a-z][a-z0-9_]*/g;
/** The quantities whose values a device's own alarm puts into words. */
const TROUBLE = /\.(state|\w*(alarm|fault|error|warning)\w*)$/;

/** A message that names a metric has its value, or a limit that it is compared with. */
const namedIn = (text: string) => text.match(METRIC) ?? [];

/** The metrics that a built-in alarm quotes without naming them. */
function quotedBy(alarm: string, privacy: Privacy): string[] {
  const [family, subject] = alarm.split(".");
  if (!subject) return [alarm];
  if (family === "device") return privacy.metricsOf(subject).filter((id) => TROUBLE.test(id));
  if (family === "control") return [`${subject}.state`];
  return alarm === `${ANCHOR}.dragging` ? [`${ANCHOR}.distance`, `${ANCHOR}.radius`] : [];
}

/** `isWithheld` picks the metrics that must not be quoted. By default those are all that visitors do not see. */
export function alarmWords(
  alarm: string,
  message: string,
  privacy: Privacy,
  isWithheld: (metric: string) => boolean = (metric) => privacy.hides(metric),
): string {
  if (![...quotedBy(alarm, privacy), ...namedIn(message)].some(isWithheld)) return withoutSecrets(message);
  // A built-in alarm says what has happened, or to whom, before it gives any details.
  const title = alarm.includes(".") ? /^(.*?)(: | reports )/.exec(message)?.[1] : labelOf(alarm);
  return `${withoutSecrets(title ?? "An alarm")}: only the owner sees the details`;
}

/** `quoted` are the metrics that the reason may quote without naming them. */
export function reasonWords(reason: string, privacy: Privacy, quoted: string[]): string {
  const isWithheld = [...quoted, ...namedIn(reason)].some((metric) => privacy.hides(metric));
  return isWithheld ? "Only the owner sees why." : withoutSecrets(reason);
}
