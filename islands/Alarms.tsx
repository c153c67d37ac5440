import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Alarm, AlarmEvent, NotifierStatus } from "../lib/model/alarm.ts";
import { AlarmRow } from "../lib/ui/AlarmRow.tsx";
import { post } from "../lib/ui/api.ts";
import { labelOf } from "../lib/ui/format.ts";
import { Heading } from "../lib/ui/Heading.tsx";
import { formatMoment, formatTime } from "../lib/ui/site_time.ts";
import { usePolled } from "../lib/ui/use_polled.ts";
import { type SiteProps, useLiveView, useView, ViewContext } from "../lib/ui/view.ts";

export interface AlarmsProps extends SiteProps {
  alarms: Alarm[];
  events: AlarmEvent[];
  /** For the owner. */
  notifiers?: NotifierStatus[];
  /** The viewer can add these on the set-up page. */
  adds?: { alarms: boolean; notifiers: boolean };
}

const EXAMPLE = `notifiers:
  - { id: phone, type: ntfy, url: "https://ntfy.sh/…" }`;

export default function Alarms({ alarms, events, notifiers, adds, ...props }: AlarmsProps): VNode {
  const view = useLiveView(props);
  const active = view.state.alarms ?? [];
  const [params, change] = [{ site: view.state.site }, JSON.stringify([active, view.connected])];
  const all = usePolled<{ alarms: Alarm[] }>("alarms", params, 10_000, change, true)?.alarms ?? alarms;
  const log = usePolled<{ events: AlarmEvent[] }>("alarms/log", params, 60_000, change, true)?.events ?? events;
  const ways =
    usePolled<{ notifiers: NotifierStatus[] }>("notifiers", notifiers && {}, 5000, change, true)?.notifiers ??
      notifiers;
  const rules = all.filter(({ id }) => !id.includes("."));
  const isCutOff = !view.connected || view.state.link?.status === "offline";
  return (
    <ViewContext.Provider value={view}>
      <Heading title="Alarms" />
      <div class="alarm-page">
        <div class="stack">
          <section class="panel">
            <header>
              <h2>Active</h2>
              {!props.owner && active.some(({ acknowledged }) => !acknowledged) && (
                props.hasOwner
                  ? <a href="login">Log in to acknowledge</a>
                  : <span class="caption">Set SKERRY_PASSWORD to acknowledge</span>
              )}
            </header>
            <div aria-live="polite">
              {active.length
                ? <ul class="alarms listed">{active.map((alarm) => <AlarmRow key={alarm.id} alarm={alarm} />)}</ul>
                : (
                  <p class="empty">
                    {isCutOff ? "None was active when the site was last heard." : "No alarm is active."}
                  </p>
                )}
            </div>
          </section>
          <section class="panel">
            <header>
              <h2>Past</h2>
            </header>
            {log.length ? <Log events={log} /> : <p class="empty">No alarm has been raised yet.</p>}
          </section>
        </div>
        <div class="stack">
          <section class="panel">
            <header>
              <h2>Watching</h2>
              {adds?.alarms && <a href="setup#new-alarm">Add an alarm</a>}
            </header>
            <ul class="rows">
              {rules.map(({ id, active, stale }) => (
                <li key={id}>
                  <span>{labelOf(id)}</span>
                  <span class={`badge ${active ? "offline" : stale || isCutOff ? "stale" : "online"}`}>
                    {active ? "Active" : stale || isCutOff ? "No data" : "Fine"}
                  </span>
                </li>
              ))}
            </ul>
            <p class="caption">
              {rules.length ? "Built in besides" : adds?.alarms ? "Built in" : (
                <>
                  Add your own under <code>alarms</code> in the config. Built in
                </>
              )}: a silent device, a device's own alarms, and history that is not being saved.
            </p>
          </section>
          {ways && (
            <section class="panel">
              <header>
                <h2>Notifiers</h2>
                {adds?.notifiers && <a href="setup#new-notifier">Add a notifier</a>}
              </header>
              <ul class="rows">{ways.map((notifier) => <Notifier key={notifier.id} notifier={notifier} />)}</ul>
              {!ways.length && (
                <>
                  <p class="caption">
                    This Skerry sends alarms nowhere. {!adds?.notifiers && "To get them on your phone:"}
                  </p>
                  {!adds?.notifiers && <pre>{EXAMPLE}</pre>}
                </>
              )}
            </section>
          )}
        </div>
      </div>
    </ViewContext.Provider>
  );
}

function Log({ events }: { events: AlarmEvent[] }): VNode {
  const { timezone } = useView();
  return (
    <ol class="log">
      {events.map(({ id, state, severity, message, time }) => (
        <li key={id}>
          <time>{formatTime(time, timezone, "D M Y, S")}</time>
          <span
            class={`badge ${
              state === "cleared" ? "online" : state !== "raised" ? "" : severity === "critical" ? "offline" : "stale"
            }`}
          >
            {labelOf(state)}
          </span>
          <span class="message">{message}</span>
        </li>
      ))}
    </ol>
  );
}

function Notifier({ notifier: { id, type, waiting, problem, delivered } }: { notifier: NotifierStatus }): VNode {
  const { now, timezone } = useView();
  const [outcome, setOutcome] = useState<{ text: string; failed?: boolean }>();
  async function send(): Promise<void> {
    setOutcome({ text: "Sending…" });
    const failure = await post(`notifiers/${id}/try`, {});
    setOutcome({ text: failure ?? "The test message was delivered.", failed: Boolean(failure) });
  }
  return (
    <li data-notifier={id}>
      <span>
        {labelOf(id)}{" "}
        <span class="caption">{type}{delivered && `, last sent ${formatMoment(delivered, now, timezone)}`}</span>
      </span>
      <button type="button" class="small" onClick={send}>Send a test</button>
      {waiting > 0 && <p class="reason">{waiting} waiting. {problem}</p>}
      <p class={outcome?.failed ? "reason" : "caption"} role="status">{outcome?.text}</p>
    </li>
  );
}
