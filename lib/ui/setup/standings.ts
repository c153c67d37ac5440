// How the link and the forecast are doing, in words.
import type { Forecast } from "../../model/forecast.ts";
import type { UplinkHealth } from "../../model/health.ts";
import { asSentence } from "../../util/words.ts";
import { linkWords } from "../link_words.ts";

export interface Standing {
  label: string;
  /** The class of its badge. */
  tone: string;
  reason?: string;
}

/** `isPending` says that what is saved may differ from what is in force. */
export function linkStanding(link: UplinkHealth | undefined, isPending: boolean): Standing {
  if (!link) return { label: "Not started", tone: "stale", reason: "It starts when Skerry is restarted." };
  const { label, tone } = linkWords(link, link.since);
  if (link.status === "online") return { label, tone };
  const later = isPending && "What you have saved since applies after a restart.";
  return { label, tone, reason: [link.reason && asSentence(link.reason), later].filter(Boolean).join(" ") };
}

export function forecastStanding({ problem, fetched, stale }: Forecast): Standing {
  if (problem) return { label: "Failing", tone: "offline", reason: asSentence(problem) };
  if (fetched === undefined) return { label: "Nothing yet", tone: "stale" };
  return stale ? { label: "Out of date", tone: "stale" } : { label: "Up to date", tone: "online" };
}
