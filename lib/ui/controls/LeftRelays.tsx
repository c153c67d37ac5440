import type { VNode } from "preact";
import { useContext } from "preact/hooks";
import type { LeftRelay } from "../../model/control.ts";
import { isLive } from "../ControlCard.tsx";
import { Icon } from "../Icon.tsx";
import { useCommand } from "../use_command.ts";
import { useView } from "../view.ts";
import { Asking } from "./asking.ts";
import { Problem } from "./Problem.tsx";

/** Relays that may still be on, with a card for each control that has left some. They are forgotten by control. */
export function LeftRelays({ left }: { left: LeftRelay[] }): VNode {
  // Kept here, since a card goes away even if the disk has refused to record that.
  const { busy, problem, send } = useCommand();
  return (
    <>
      {[...new Set(left.map(({ control }) => control))].map((id) => (
        <LeftByControl
          key={id}
          relays={left.filter(({ control }) => control === id)}
          busy={busy}
          forget={() => send(`controls/${id}/forget`)}
        />
      ))}
      {problem && <Problem of="Forget" text={problem} />}
    </>
  );
}

function LeftByControl({ relays, busy, forget }: { relays: LeftRelay[]; busy: boolean; forget(): unknown }): VNode {
  const view = useView();
  const { may, ask } = useContext(Asking);
  const [{ control, name }] = relays;
  const switches = [...new Set(relays.map((relay) => relay.switch))].join(" and ");
  const [relay, it] = relays.length > 1 ? [`${relays.length} relays`, "them"] : ["relay", "it"];
  const question = {
    title: `Forget the ${relay} left by ${name}?`,
    text: (
      <>
        <strong>This switches nothing off.</strong> Skerry will stop trying to open{" "}
        {it}, and will not warn you again. Go ahead only if you have made {name}{" "}
        safe yourself, by switching it off or disconnecting it.
      </>
    ),
    verb: "Forget",
    isRisky: true,
    act: forget,
  };
  return (
    <section class="panel card control left-relay" data-left={control}>
      <header>
        <Icon name="controls" />
        <h2>{name} may still be on</h2>
        <span class="badge offline">{isLive(view) ? "Still trying" : "As last known"}</span>
      </header>
      <p class="why">
        This control switched on {switches} before the config changed, and Skerry cannot open the{" "}
        {relay}. It keeps trying, and this warning ends when it succeeds.
      </p>
      <p class="why">
        <strong>Check that the relay's device has power and is connected, or switch {name} off by hand.</strong>
      </p>
      {view.owner && (
        <div class="actions">
          <span class="caption">Gone for good, and made safe?</span>
          <button type="button" class="button" disabled={!may || busy} onClick={() => ask(question)}>Forget</button>
        </div>
      )}
    </section>
  );
}
