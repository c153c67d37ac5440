import type { ComponentChildren, VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";

export interface Question {
  title: string;
  text: ComponentChildren;
  /** The label of the button that goes ahead. */
  verb: string;
  /** Going ahead gives up a protection, so the button is red. */
  isRisky?: boolean;
  act(): unknown;
}

/** Asks before something is done. The focus starts on Cancel, so a stray Enter does nothing. */
export function Confirm({ question, close }: { question?: Question; close(): void }): VNode | null {
  const dialog = useRef<HTMLDialogElement>(null);
  useEffect(() => void (question && !dialog.current!.open && dialog.current!.showModal()), [question]);
  if (!question) return null;
  return (
    <dialog ref={dialog} class="panel confirm" aria-labelledby="question" onClose={close}>
      <h2 id="question">{question.title}</h2>
      <p>{question.text}</p>
      <form method="dialog" class="actions">
        <button type="submit" class="button">Cancel</button>
        <button type="submit" class={`button ${question.isRisky ? "emergency" : "primary"}`} onClick={question.act}>
          {question.verb}
        </button>
      </form>
    </dialog>
  );
}
