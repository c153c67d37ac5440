import type { LinkState } from "../model/state.ts";
import { formatDuration } from "../util/duration.ts";
import { formatNumber } from "./format.ts";

/** The link to a site, in a badge's words and tone, and what there is to add. */
export function linkWords(
  { status, since, backlog }: LinkState,
  now: number,
): { label: string; tone: string; detail?: string } {
  const waiting = `${formatNumber(backlog)} value${backlog === 1 ? "" : "s"} still to come`;
  if (status === "online") {
    return backlog ? { label: "Catching up", tone: "stale", detail: waiting } : { label: "Link up", tone: "online" };
  }
  return {
    label: "Link down",
    tone: "offline",
    detail: since ? `for ${formatDuration(Math.max(1000, now - since))}` : undefined,
  };
}
