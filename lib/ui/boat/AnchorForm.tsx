import type { VNode } from "preact";
import { useRef, useState } from "preact/hooks";
import type { AnchorStatus } from "../../model/anchor.ts";
import { Confirm, type Question } from "../Confirm.tsx";
import { Switch } from "../Switch.tsx";
import { useCommand } from "../use_command.ts";
import { useView } from "../view.ts";

/** Drops, adjusts and raises the anchor. An empty field leaves the choice to the site. */
export function AnchorForm({ anchor }: Pick<AnchorStatus, "anchor">): VNode {
  const { unit, convert } = useView().shown("", "m");
  const [way, setWay] = useState("here");
  const [question, ask] = useState<Question>();
  const { busy, problem, send } = useCommand();
  const form = useRef<HTMLFormElement>(null);

  async function submit(event: Event): Promise<void> {
    event.preventDefault();
    const given = [...new FormData(form.current!)].filter(([, text]) => text !== "").map(([name, text]) => [
      name,
      ["radius", "rode", "depth"].includes(name)
        ? (Number(text) / convert(1)).toFixed(2)
        : name === "warning"
        ? `${text}%`
        : text,
    ]);
    if (await send(anchor ? "anchor/adjust" : "anchor/drop", Object.fromEntries(given))) form.current?.reset();
  }
  const raise = () =>
    ask({
      title: "Raise the anchor?",
      text: "The watch ends, and nothing will warn you if the boat moves.",
      verb: "Raise anchor",
      act: () => send("anchor/raise"),
    });
  const input = (name: string, label: string, placeholder: string | number, required = false) => (
    <label key={name}>
      {label}
      <input
        name={name}
        type="number"
        inputMode="decimal"
        step="any"
        min="0"
        placeholder={`${placeholder}`}
        required={required}
      />
    </label>
  );
  const byRode = !anchor && way === "rode";
  return (
    <section class="panel">
      <header class="toolbar">
        <h2>{anchor ? "Limits" : "Drop anchor"}</h2>
        {!anchor && (
          <Switch label="Where" choices={[["Here", "here"], ["From rode", "rode"]]} value={way} onChange={setWay} />
        )}
      </header>
      <form ref={form} class="fields" onSubmit={submit}>
        {!anchor && (
          <p class="caption">
            {byRode
              ? "With the rode stretched out ahead, this works out where the anchor lies."
              : "Marks the bow's place, as the anchor goes down."}
          </p>
        )}
        {byRode &&
          [
            input("rode", `Rode, ${unit}`, "", true),
            input("depth", `Depth, ${unit}`, "Sounder"),
            input("heading", "Heading, °T", "Compass"),
          ]}
        {input(
          "radius",
          `Radius, ${unit}`,
          anchor ? Math.round(convert(anchor.radius)) : byRode ? "From rode" : "Default",
        )}
        {input("warning", "Warn at, %", anchor?.warning ?? "Default")}
        {input("delay", "Delay, s", anchor?.delay ?? "Default")}
        <div class="actions">
          {anchor && <button type="button" class="button" disabled={busy} onClick={raise}>Raise anchor</button>}
          <button type="submit" class="button primary" disabled={busy}>{anchor ? "Change" : "Drop anchor"}</button>
        </div>
        {problem && <p class="notice error" role="alert">{problem}</p>}
      </form>
      <Confirm question={question} close={() => ask(undefined)} />
    </section>
  );
}
