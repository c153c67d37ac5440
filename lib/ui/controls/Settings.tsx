import type { VNode } from "preact";
import { useContext } from "preact/hooks";
import type { Writable } from "../../model/control.ts";
import { Figure } from "../Figure.tsx";
import { formatValue } from "../format.ts";
import { metricLabel } from "../labels.ts";
import { useCommand } from "../use_command.ts";
import { useView } from "../view.ts";
import { Asking } from "./asking.ts";

/** What can be written by hand. */
export function Settings({ writable }: { writable: Writable[] }): VNode {
  return (
    <section class="panel">
      <header>
        <h2>Settings and switches</h2>
      </header>
      <ul class="rows settings">{writable.map((one) => <Setting key={one.metric} {...one} />)}</ul>
    </section>
  );
}

function Setting({ metric, label, values, min, max, step }: Writable): VNode {
  const { state, owner } = useView();
  const { may, ask } = useContext(Asking);
  const { busy, problem, send } = useCommand();
  // In the stored unit, whatever the page shows, since that is the one that the limits are in.
  const [name, unit] = [label ?? metricLabel(state, metric), state.metrics[metric]?.unit ?? ""];
  const choices = values ?? (min === 0 && max === 1 && step === 1 ? [0, 1] : undefined);

  function submit(event: Event): void {
    event.preventDefault();
    const form = event.currentTarget as HTMLFormElement;
    const text = String(new FormData(form).get("value"));
    const value = values ? text : Number(text);
    ask({
      title: `${name}: set to ${values ? formatValue(text, "")[0] : `${value} ${unit}`.trim()}?`,
      text: "It is sent to the device at once, and read back.",
      verb: "Set",
      act: () => send(`metrics/${metric}`, { value }, "PUT").then((done) => done && form.reset()),
    });
  }
  return (
    <li data-setting={metric}>
      <span>{name}</span>
      <Figure id={metric} />
      {owner && (
        <form class="with-amount" onSubmit={submit}>
          {choices
            ? (
              <select name="value" required aria-label={`New value for ${name}`}>
                <option value="">Choose</option>
                {choices.map((choice) => <option key={choice} value={choice}>{formatValue(choice, "")[0]}</option>)}
              </select>
            )
            : (
              <input
                name="value"
                type="number"
                required
                min={min}
                max={max}
                step="any"
                aria-label={`New value for ${name}`}
                placeholder={max! - min! < 2000 ? `${min}–${max} ${unit}` : unit}
              />
            )}
          <button type="submit" class="button" disabled={!may || busy}>Set</button>
        </form>
      )}
      {problem && <p class="reason" role="alert">{problem}</p>}
    </li>
  );
}
