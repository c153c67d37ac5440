import type { VNode } from "preact";
import { useContext, useRef, useState } from "preact/hooks";
import type { ControlStatus } from "../../model/control.ts";
import { CONTROL_ICONS, ControlBadge, whyOf } from "../ControlCard.tsx";
import { Figure } from "../Figure.tsx";
import { Icon } from "../Icon.tsx";
import { metricLabel } from "../labels.ts";
import { useCommand } from "../use_command.ts";
import { useView } from "../view.ts";
import { Asking } from "./asking.ts";
import { Problem } from "./Problem.tsx";

export function ControlPanel({ control }: { control: ControlStatus }): VNode {
  const view = useView();
  const { id, name, type, armed, state, profile } = control;
  const { may, ask } = useContext(Asking);
  const { busy, problem, send } = useCommand();
  const [lastVerb, setLastVerb] = useState("");
  const amount = useRef<HTMLInputElement>(null);
  const [isGenerator, { metrics }] = [type === "generator", view.state];
  const seconds = metrics[`${id}.run_time`]?.value;
  // As stored, since the config's limits and the reasons are in that.
  const unit = metrics[control.input ?? ""]?.unit;
  const rows = [
    { label: metricLabel(view.state, control.switch), id: control.switch },
    { label: "Measured", id: `${id}.input`, suffix: unit },
    { label: "Setpoint", id: `${id}.setpoint`, suffix: unit },
    { label: "Duty", id: `${id}.duty` },
  ].filter(({ id }) => metrics[id]);

  /** A stop stays at hand while another command is under way. */
  const button = (action: string, verb: string, text: () => string, body?: () => object) => (
    <button
      type="button"
      class={`button ${action === "arm" ? "primary" : ""}`}
      disabled={!may || (busy && action !== "stop" && action !== "disarm")}
      onClick={() => {
        if (body && amount.current?.reportValidity() === false) return;
        const options = body?.();
        const act = () => (setLastVerb(verb), send(`controls/${id}/${action}`, options));
        ask({ title: `${verb} ${name}?`, text: text(), verb, act });
      }}
    >
      {verb}
    </button>
  );
  const given = () => amount.current?.value ?? "";
  const isOn = isGenerator ? state === "running" || state === "starting" || state === "resting" : state !== "stopped";
  return (
    <section class="panel card control" data-control={id}>
      <header>
        <Icon name={CONTROL_ICONS[type]} colour={6} />
        <h2>{name}</h2>
        <ControlBadge control={control} />
      </header>
      <p class="why" aria-live="off">{whyOf(control, view)}</p>
      <dl>
        {rows.map(({ label, ...figure }) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>
              <Figure {...figure} />
            </dd>
          </div>
        ))}
        {typeof seconds === "number" && (
          <div>
            <dt>Hours run</dt>
            <dd class="figure">{(seconds / 3600).toFixed(1)}</dd>
          </div>
        )}
      </dl>
      {view.owner && (
        <div class="actions">
          {(isGenerator ? armed && !isOn : true) && (
            <span class="with-amount">
              <input
                ref={amount}
                type="number"
                step="any"
                min={isGenerator ? 0.1 : undefined}
                required={!isGenerator}
                aria-label={isGenerator ? "Minutes to run" : "New setpoint"}
                placeholder={isGenerator ? "Minutes" : "Setpoint"}
              />
              {isGenerator
                ? button("start", "Start", () =>
                  `The engine starts at once, and runs for ${
                    given() ? `${given()} min` : "an hour at most"
                  }. Is everyone clear of it?`, () => given() ? { for: `${given()}m` } : {})
                : button(
                  "set",
                  "Set",
                  () => `Its setpoint becomes ${given()}${unit ? ` ${unit}` : ""}.`,
                  () => ({ setpoint: Number(given()) }),
                )}
            </span>
          )}
          {armed && !isGenerator && (profile || !isOn) &&
            button(
              "start",
              "Start",
              () => profile ? "Its profile begins from the first stage." : "It follows its setpoint again.",
            )}
          {armed && isOn && button("stop", "Stop", () => "It switches off at once, and stays armed.")}
          {!armed && button("arm", "Arm", () => "From now on it can switch on by itself, at any time.")}
          {(armed || state !== "disarmed") &&
            button("disarm", "Disarm", () => "It switches off, and does nothing until it is armed again.")}
        </div>
      )}
      {problem && <Problem of={lastVerb} text={problem} />}
    </section>
  );
}
