import { MINUTE } from "./duration.ts";

/**
 * The date and the minute after midnight by which schedules go. They are the wall clock's, except while an hour is
 * repeated in autumn: then they stand still, so that nothing begins or ends twice.
 */
export function scheduleTime(time: number, timezone: string): { date: Temporal.PlainDate; minute: number } {
  let local = Temporal.Instant.fromEpochMilliseconds(Math.round(time)).toZonedDateTimeISO(timezone);
  const first = local.toPlainDateTime().toZonedDateTime(timezone, { disambiguation: "earlier" });
  if (!first.equals(local)) local = first.getTimeZoneTransition("next")!.subtract({ milliseconds: MINUTE });
  return { date: local.toPlainDate(), minute: 60 * local.hour + local.minute };
}
