import type { CodedNotice } from "../model/health.ts";
import { DAY, formatDuration } from "../util/duration.ts";
import { localTime } from "../util/moment.ts";
import { valuesWere } from "../util/words.ts";
import { FAR_CLOCK } from "./spool/epochs.ts";
import { RESERVE_BYTES } from "./spool/pack_queue.ts";
import type { Spool } from "./spool/spool.ts";

const WARN_AT = 0.75;
/** A loss is announced for this long. Health counts it for good. */
const LOSS_NOTICE = 14 * DAY;

/** What the owner should know of the spool. The display shows these too, so they change seldom. */
export function spoolNotices(spool: Spool, now: number, timezone: string): CodedNotice[] {
  const notices: CodedNotice[] = [];
  const { failure, backlog, limit } = spool;
  if (failure) {
    const since = localTime(failure.since, timezone);
    notices.push({
      severity: "error",
      code: "spool.failing",
      message: `The spool cannot be written since ${since}: ${failure.reason}. Readings wait in memory only.`,
    });
  }
  if (backlog.bytes > WARN_AT * limit) {
    notices.push({
      severity: "warning",
      code: "spool.filling",
      message: "The spool is over three quarters full. At its limit, the oldest readings are given up.",
    });
  } else if (spool.hasPacks && spool.free < 3 * RESERVE_BYTES) {
    notices.push({
      severity: "warning",
      code: "spool.disk_full",
      message: "The disk is nearly full. Before it fills, the spool gives up its oldest readings.",
    });
  }
  for (const [cause, { values, time, reason }] of Object.entries(spool.state.losses)) {
    if (cause === "cut" || now - time > LOSS_NOTICE) continue;
    const what = cause === "refused"
      ? `The display refused ${values} value${values === 1 ? "" : "s"}`
      : cause === "full"
      ? `${values || "Some"} of the oldest values ${values === 1 ? "was" : "were"} given up`
      : `${valuesWere(values)} given up`;
    notices.push({
      severity: "warning",
      code: "spool.lost",
      subject: cause,
      message: `${what}, last on ${localTime(time, timezone)}: ${reason}.`,
    });
  }
  return notices;
}

/** Tells of readings that a start did not find at the end of the spool. Their number is not always known. */
export function cutNotices({ state: { losses: { cut } } }: Spool, now: number, timezone: string): CodedNotice[] {
  if (!cut || now - cut.time > LOSS_NOTICE) return [];
  const what = `${valuesWere(cut.values)} lost from the spool in a crash or power cut`;
  return [{
    severity: "warning",
    code: "spool.lost",
    subject: "cut",
    message: `${what}, last found on ${localTime(cut.time, timezone)}: ${cut.reason}.`,
  }];
}

/** Says so if the source's clock is `behind` the display's by too much. */
export function clockNotices(behind: number): CodedNotice[] {
  if (Math.abs(behind) <= FAR_CLOCK) return [];
  const error = `${formatDuration(Math.abs(behind))} ${behind > 0 ? "behind" : "ahead of"}`;
  return [{
    severity: "warning",
    code: "link.clock",
    message: `The source's clock is ${error} the display's. The display keeps its readings by its own clock.`,
  }];
}
