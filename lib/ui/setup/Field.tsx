// The parts of which every form is made.
import { type ComponentChildren, createContext, type VNode } from "preact";
import { useContext, useId, useState } from "preact/hooks";
import { KEPT_SECRET } from "../../model/setup.ts";
import type { Keyboard } from "./shapes.ts";

/** What is wrong, by the path of its field within the form, such as `topics[0].topic`. */
export const MistakesContext = createContext<Map<string, string>>(new Map());

/** What ties an input to its label, its help and its mistake. */
export interface Wiring {
  id: string;
  name: string;
  "aria-describedby": string;
  "aria-invalid"?: true;
  "aria-required"?: true;
}

export interface FieldProps {
  path: string;
  label: string;
  help?: ComponentChildren;
  isRequired?: boolean;
}

export function Field(
  { path, label, help, isRequired, isCheck, children }: FieldProps & {
    isCheck?: boolean;
    children(wiring: Wiring): ComponentChildren;
  },
): VNode {
  const [id, mistake] = [useId(), useContext(MistakesContext).get(path)];
  const input = children({
    id,
    name: path,
    "aria-describedby": `${id}-notes`,
    "aria-invalid": mistake ? true : undefined,
    "aria-required": isRequired || undefined,
  });
  return (
    <div class="field" data-path={path}>
      {isCheck ? <label class="check">{input}{label}</label> : (
        <>
          <label for={id}>{label}</label>
          <div class="entry">{input}</div>
        </>
      )}
      <div id={`${id}-notes`}>
        {mistake && <p class="mistake">{mistake}</p>}
        {help && <p class="help">{help}</p>}
      </div>
    </div>
  );
}

/** A phone must not correct an address or a key. */
export const VERBATIM = { autocomplete: "off", autocapitalize: "off", autocorrect: "off", spellcheck: false } as const;

export interface InputProps extends FieldProps {
  value: string;
  onChange(value: string): void;
}

export function TextField(
  { value, onChange, placeholder, keyboard, isProse, after, ...field }: InputProps & {
    placeholder?: string;
    keyboard?: Keyboard;
    isProse?: boolean;
    after?: ComponentChildren;
  },
): VNode {
  return (
    <Field {...field}>
      {(wiring) => (
        <>
          <input
            {...wiring}
            {...isProse ? { autocomplete: "off" } : VERBATIM}
            type="text"
            inputmode={keyboard === "signed" ? "decimal" : keyboard}
            placeholder={placeholder}
            value={value}
            // In many countries that keypad has only a comma.
            onInput={({ currentTarget: { value } }) =>
              onChange(keyboard ? value.replace(/^([^,.]*),(?!.*[,.])/, "$1.") : value)}
          />
          {keyboard === "signed" && (
            <button
              type="button"
              class="button"
              aria-label="Change the sign"
              onClick={() => onChange(value.startsWith("-") ? value.slice(1) : `-${value}`)}
            >
              ±
            </button>
          )}
          {after}
        </>
      )}
    </Field>
  );
}

/** A secret that is saved never comes here. It stays unless another is typed, or it is removed. */
export function SecretField({ value, onChange, ...field }: InputProps): VNode {
  const [isShown, setShown] = useState(false);
  const [wasKept, setWasKept] = useState(value === KEPT_SECRET);
  const isKept = value === KEPT_SECRET;
  return (
    <Field {...field}>
      {(wiring) => (
        <>
          <input
            {...wiring}
            {...VERBATIM}
            // Or a browser would fill in the owner's own password.
            autocomplete="new-password"
            type={(isShown ? "text" : "password") as "text"}
            placeholder={isKept ? "Saved, and hidden" : undefined}
            value={isKept ? "" : value}
            onInput={({ currentTarget }) => {
              setWasKept(wasKept || isKept);
              onChange(currentTarget.value || (wasKept ? KEPT_SECRET : ""));
            }}
          />
          {!isKept && (
            <button type="button" class="button" onClick={() => setShown(!isShown)}>{isShown ? "Hide" : "Show"}</button>
          )}
          {isKept && !field.isRequired && (
            <button type="button" class="button" onClick={() => (setWasKept(false), onChange(""))}>Remove</button>
          )}
        </>
      )}
    </Field>
  );
}

export type Choices = [value: string, label: string][];

/** A value that is not among the choices is offered too, so that it is not lost. */
export function ChoiceField({ value, onChange, choices, ...field }: InputProps & { choices: Choices }): VNode {
  const all: Choices = choices.some(([choice]) => choice === value)
    ? choices
    : [[value, value || "Choose…"], ...choices];
  return (
    <Field {...field}>
      {(wiring) => (
        <select {...wiring} value={value} onChange={({ currentTarget }) => onChange(currentTarget.value)}>
          {all.map(([choice, label]) => <option key={choice} value={choice}>{label}</option>)}
        </select>
      )}
    </Field>
  );
}

export function CheckField(
  { isChecked, onChange, ...field }: FieldProps & { isChecked: boolean; onChange(isChecked: boolean): void },
): VNode {
  return (
    <Field {...field} isCheck>
      {(wiring) => (
        <input
          {...wiring}
          type="checkbox"
          checked={isChecked}
          onChange={({ currentTarget }) => onChange(currentTarget.checked)}
        />
      )}
    </Field>
  );
}

export function FieldSet({ path, label, help, children }: FieldProps & { children: ComponentChildren }): VNode {
  const mistake = useContext(MistakesContext).get(path);
  return (
    <fieldset data-path={path}>
      <legend>{label}</legend>
      {mistake && <p class="mistake" tabindex={-1}>{mistake}</p>}
      {help && <p class="help">{help}</p>}
      {children}
    </fieldset>
  );
}

/** Ticks any number of `choices`. */
export function ChecksField(
  { choices, chosen, onChange, ...field }: FieldProps & {
    choices: Choices;
    chosen: string[];
    onChange(chosen: string[]): void;
  },
): VNode {
  return (
    <FieldSet {...field}>
      {choices.map(([choice, label]) => (
        <label key={choice} class="check">
          <input
            type="checkbox"
            checked={chosen.includes(choice)}
            onChange={({ currentTarget }) =>
              onChange(currentTarget.checked ? [...chosen, choice] : chosen.filter((other) => other !== choice))}
          />
          {label}
        </label>
      ))}
    </FieldSet>
  );
}
