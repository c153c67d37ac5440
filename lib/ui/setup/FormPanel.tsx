import type { ComponentChildren, VNode } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { ConfigMistake } from "../../model/setup.ts";
import { Confirm, type Question } from "../Confirm.tsx";
import { MistakesContext } from "./Field.tsx";
import { isWithin } from "./SchemaFields.tsx";
import { BrokenFile, type RequestError } from "./session.ts";
import { type Form, LOST } from "./use_form.ts";

interface Props {
  form: Form;
  children: ComponentChildren;
  /** In place of the last save's. */
  failure?: RequestError;
  /** The place of the form's entry in its list, since other entries may have mistakes too. */
  index?: number;
  /** Shown between the fields and the buttons. */
  outcome?: ComponentChildren;
  /** In place of Save. */
  buttons?: ComponentChildren;
  saveLabel?: string;
  onSubmit?(): void;
  removal?: { label: string; question(): Question };
}

/** A mistake's field within the form, if it is the form's at all. */
function pathIn({ field = "" }: ConfigMistake, section: string, index?: number): string | undefined {
  const start = [`${section}.`, `${section}[${index}].`].find((start) => `${field}.`.startsWith(start));
  return start && field.slice(start.length);
}

/** Fields with their buttons. Each mistake is shown at its field, or below them all if it has none. */
export function FormPanel({ form, children, index, outcome, buttons, removal, ...props }: Props): VNode {
  const element = useRef<HTMLFormElement>(null);
  const [question, setQuestion] = useState<Question>();
  const [shown, setShown] = useState<string[]>([]);
  const failure = props.failure ?? form.action.failure;
  const mistakes = (failure?.mistakes ?? []).map((one) => ({ ...one, path: pathIn(one, form.section, index) }));
  // The innermost field that there is. Until it has been drawn, that is the mistake's own path.
  const placeOf = (path?: string) => shown.findLast((outer) => path && isWithin(path, outer));
  const byField = new Map<string, string>();
  for (const { path, message } of mistakes) {
    const place = placeOf(path) ?? path;
    if (place) byField.set(place, [byField.get(place), message].join(" ").trim());
  }
  for (const key of form.lost) byField.set(key, LOST);
  const others = mistakes.filter(({ path }) => !placeOf(path));
  const isElsewhere = others.some(({ path }) => path === undefined);

  useLayoutEffect(() => {
    setShown([...element.current!.querySelectorAll<HTMLElement>("[data-path]")].map(({ dataset }) => dataset.path!));
    return () => setShown([]);
  }, [failure]);
  useEffect(() => {
    const first = failure && element.current!.querySelector<HTMLElement>("[aria-invalid], .mistake, .notice.error");
    first?.focus({ preventScroll: true });
    first?.scrollIntoView({ block: "center" });
  }, [shown]);

  return (
    <>
      <form
        ref={element}
        class="panel form"
        novalidate
        onSubmit={(event) => (event.preventDefault(), (props.onSubmit ?? form.save)())}
      >
        {form.isResumed && <p class="notice info">This has changes that you made earlier and did not save.</p>}
        <MistakesContext.Provider value={byField}>{children}</MistakesContext.Provider>
        {form.lost.length > 0 && (
          <div class="notice warning offer">
            <p>A reload does not keep a password or a key. Type it again above.</p>
            <button type="button" class="button" onClick={form.giveUpLost}>Go on without it</button>
          </div>
        )}
        {outcome}
        {failure && (
          <div class="notice error" role="alert" tabindex={-1}>
            {!mistakes.length || failure instanceof BrokenFile
              ? failure.message
              : isElsewhere
              ? "The config would then have a mistake:"
              : others.length
              ? "Something is amiss:"
              : "Correct what is marked above, and try again."}
            {others.length > 0 && (
              <ul>
                {others.map(({ field, path = field, message }, i) => <li key={i}>{path && `${path}: `}{message}</li>)}
              </ul>
            )}
            {(isElsewhere || failure instanceof BrokenFile) && (
              <p>
                <a href="#file">Open the file</a> to correct it, and then come back. What you have typed is kept.
              </p>
            )}
          </div>
        )}
        <div class="actions">
          <button type="button" class="button" onClick={form.discard}>Cancel</button>
          {buttons ?? (
            <button type="submit" class="button primary" aria-disabled={form.action.isBusy}>
              {form.action.isBusy ? "Saving…" : props.saveLabel ?? "Save"}
            </button>
          )}
        </div>
      </form>
      {removal && (
        <button type="button" class="quiet removal" onClick={() => setQuestion(removal.question())}>
          {removal.label}
        </button>
      )}
      <Confirm question={question} close={() => setQuestion(undefined)} />
    </>
  );
}
