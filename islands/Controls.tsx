import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Logs } from "../lib/model/control.ts";
import { AlarmList } from "../lib/ui/AlarmRow.tsx";
import { Confirm, type Question } from "../lib/ui/Confirm.tsx";
import { isLive } from "../lib/ui/ControlCard.tsx";
import { Asking } from "../lib/ui/controls/asking.ts";
import { ControlLogs } from "../lib/ui/controls/ControlLogs.tsx";
import { ControlPanel } from "../lib/ui/controls/ControlPanel.tsx";
import { LeftRelays } from "../lib/ui/controls/LeftRelays.tsx";
import { Problem } from "../lib/ui/controls/Problem.tsx";
import { Settings } from "../lib/ui/controls/Settings.tsx";
import { Heading } from "../lib/ui/Heading.tsx";
import { useCommand } from "../lib/ui/use_command.ts";
import { usePolled } from "../lib/ui/use_polled.ts";
import { type SiteProps, useLiveView, type View, ViewContext } from "../lib/ui/view.ts";

export default function Controls(props: SiteProps): VNode {
  const view = useLiveView(props);
  const { controls = [], writable = [], left = [] } = view.state.panel ?? {};
  const [question, setQuestion] = useState<Question>();
  const [answered, setAnswered] = useState(0);
  const hindrance = hindranceOf(view);
  const ask = (next: Question) =>
    setQuestion({ ...next, act: () => Promise.resolve(next.act()).then(() => setAnswered(Date.now())) });
  const change = JSON.stringify([answered, controls.map(({ state }) => state), left.length, isLive(view)]);
  const logs = usePolled<Logs>("controls/log", props.owner ? { site: view.state.site } : undefined, 60_000, change);
  const free = writable.filter(({ metric }) =>
    !controls.some((control) => control.switch === metric && control.state !== "disarmed")
  );
  return (
    <ViewContext.Provider value={view}>
      <Asking.Provider value={{ may: !hindrance && isLive(view), ask }}>
        <Top canStop={props.owner && controls.length > 0} />
        <AlarmList />
        {hindrance && <p class="notice info">{hindrance}</p>}
        <div class={`controls-page ${logs ? "with-logs" : ""}`}>
          <div class="stack">
            <LeftRelays left={left} />
            {controls.map((control) => <ControlPanel key={control.id} control={control} />)}
            {free.length > 0 && <Settings writable={free} />}
            {!controls.length && !writable.length && !left.length && (
              <p class="panel empty">Nothing here can be written just now.</p>
            )}
            {controls.length > 0 && (
              <p class="caption">
                Skerry does not replace an engine's or a heater's own protections. Disarm and isolate one before you
                work on it.
              </p>
            )}
          </div>
          {logs && (
            <div class="stack">
              <ControlLogs logs={logs} />
            </div>
          )}
        </div>
        <Confirm question={question} close={() => setQuestion(undefined)} />
      </Asking.Provider>
    </ViewContext.Provider>
  );
}

function hindranceOf({ owner, hasOwner, state: { link } }: View): VNode | string | undefined {
  if (!hasOwner) return "To use these, set SKERRY_PASSWORD and log in.";
  if (!owner) {
    return (
      <>
        <a href="login">Log in</a> to use these.
      </>
    );
  }
  if (link?.status === "offline") {
    return "The site has no link, and commands are not kept for later. Its controls work on by themselves.";
  }
  if (link && !link.commands) {
    return `The site takes no commands from here. To allow them, set "link: { commands: true }" in its own config.`;
  }
}

/** The emergency stop asks nothing and is never disabled, since the page may be wrong about the link. */
function Top({ canStop }: { canStop: boolean }): VNode {
  const { problem, send } = useCommand();
  const stop = (
    <button type="button" class="button emergency" onClick={() => send("controls/emergency-stop")}>
      Emergency stop
    </button>
  );
  return (
    <>
      <Heading title="Controls">{canStop ? stop : undefined}</Heading>
      {problem && <Problem of="Emergency stop" text={problem} />}
    </>
  );
}
