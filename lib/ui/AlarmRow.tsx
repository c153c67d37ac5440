import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Alarm } from "../model/alarm.ts";
import { post } from "./api.ts";
import { labelOf } from "./format.ts";
import { formatMoment } from "./site_time.ts";
import { useView } from "./view.ts";

/** An active alarm. Its severity is in words too, and not in colour alone. */
export function AlarmRow({ alarm: { id, severity, message, since, acknowledged, stale } }: { alarm: Alarm }): VNode {
  const { owner, state, now, timezone, connected } = useView();
  const [problem, setProblem] = useState<string>();
  const acknowledge = async () =>
    setProblem(await post(`alarms/${encodeURIComponent(id)}/acknowledge`, { site: state.site }));
  const notes = [
    `since ${formatMoment(since!, now, timezone)}`,
    acknowledged && "acknowledged",
    (stale || !connected) && "as last known",
  ];
  return (
    <li class={`alarm ${severity} ${acknowledged ? "acknowledged" : ""}`} data-alarm={id}>
      <strong>{labelOf(severity)}</strong>
      <span class="message">
        {message} <span class="when">{notes.filter(Boolean).join(", ")}</span>
      </span>
      {problem && <span role="alert">{problem}</span>}
      {owner && !acknowledged && <button type="button" class="small" onClick={acknowledge}>Acknowledge</button>}
    </li>
  );
}

/** More would push the numbers off the screen. */
const MAX_SHOWN = 2;

/** The most urgent alarms, for the top of a page. */
export function AlarmList(): VNode {
  const { state: { alarms = [] }, query } = useView();
  return (
    <div aria-live="polite">
      {alarms.length > 0 && (
        <ul class="alarms" aria-label="Active alarms">
          {alarms.slice(0, MAX_SHOWN).map((alarm) => <AlarmRow key={alarm.id} alarm={alarm} />)}
          {alarms.length > MAX_SHOWN && (
            <li class="more">
              <a href={`alarms${query}`}>{alarms.length - MAX_SHOWN} more</a>
            </li>
          )}
        </ul>
      )}
    </div>
  );
}
