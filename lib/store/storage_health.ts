import type { CodedNotice, Health } from "../model/health.ts";
import { DAY, formatDuration } from "../util/duration.ts";
import { localTime } from "../util/moment.ts";
import { valuesWere } from "../util/words.ts";
import type { StoreStatus } from "./store.ts";

/** A wrong clock is announced for this long. History answers name it for good. */
const CLOCK_NOTICE = 7 * DAY;

/** Puts the state of a store, and of the recorder in front of it, into words. */
export function storageHealth(
  status: StoreStatus,
  recorder: { dropped: number; hungSince?: number },
  now: number,
  timezone: string,
): { history: Health["history"]; notices: CodedNotice[] } {
  const { damage, pruned, victoria, moving, uncertain = [] } = status;
  const { dropped, hungSince } = recorder;
  const failure = status.failure ?? (hungSince ? { since: hungSince, reason: "the disk does not answer" } : undefined);
  const at = (time: number) => localTime(time, timezone);
  const notices: CodedNotice[] = [];
  const add = (severity: CodedNotice["severity"], code: string, message: string) =>
    notices.push({ severity, code, message });

  if (failure) {
    add("error", "history.failing", `History is not being saved since ${at(failure.since)}: ${failure.reason}.`);
  }
  if (dropped) {
    add("warning", "history.dropped", `${valuesWere(dropped)} lost, because the disk refused to write for too long.`);
  }
  if (damage) {
    const outcome = damage.recovering
      ? "Recording goes on, and what can be read is being recovered."
      : damage.lostHours
      ? `Recording goes on. ${damage.lostHours} h of seconds could not be recovered; their summaries and totals remain.`
      : "Recording goes on, and all that could be read was recovered.";
    add(
      "warning",
      "history.damaged",
      `The history file was found damaged on ${at(damage.time)}. ${outcome} ` +
        `The damaged file is kept as ${damage.file}; remove it to clear this notice.`,
    );
  }
  if (pruned) {
    const why = pruned.cause === "age" ? "by the retention limit" : "to keep room on the disk";
    add(
      "info",
      "history.pruned",
      `Seconds before ${at(pruned.before)} were dropped ${why}. Their summaries and totals remain.`,
    );
  }
  if (moving?.problem) {
    add(
      "warning",
      "victoria.failing",
      `VictoriaMetrics fails since ${
        at(moving.problem.since)
      }, and readings wait on this disk. ${moving.problem.reason}`,
    );
  } else if (moving && victoria?.fetchFrom !== undefined) {
    add("info", "victoria.fetching", "Earlier history is being fetched from VictoriaMetrics.");
  }
  if (moving?.refusedHours) {
    add(
      "warning",
      "victoria.refusing",
      `VictoriaMetrics does not keep values from ${moving.refusedHours} h, so they stay on this disk. Is its -retentionPeriod too short?`,
    );
  }
  if (victoria?.before && !moving) {
    add(
      "warning",
      "victoria.unset",
      `Seconds before ${at(victoria.before)} are in VictoriaMetrics. Set SKERRY_HISTORY_URL to read them.`,
    );
  }
  for (const { from, to, shift } of uncertain.filter(({ to, shift }) => now - to - shift < CLOCK_NOTICE).slice(-3)) {
    const error = `${formatDuration(Math.abs(shift))} ${shift > 0 ? "behind" : "ahead"}`;
    add(
      "warning",
      "history.clock",
      `The clock was ${error}, so the times of readings from ${at(from)} to ${at(to)} are uncertain.`,
    );
  }
  return { history: { saving: !failure, ...failure, dropped }, notices };
}
