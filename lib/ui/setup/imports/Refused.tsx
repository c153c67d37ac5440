// A file that could not be read as it was, and the question that would settle it.
import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import type { ImportChoices, ImportJob } from "../../../model/import_job.ts";
import { ChoiceField, FieldSet, TextField } from "../Field.tsx";
import { areSame, skipping } from "./choices.ts";
import { ReadingFields } from "./FileFields.tsx";
import { columnIn, questionIn, type ReaderQuestion } from "./questions.ts";
import { withoutFlags } from "./words.ts";

export interface StepProps {
  job: ImportJob;
  read(options: ImportChoices): void;
  cancel(): void;
}

/** More are a list to pick from. */
const MAX_RADIOS = 6;

export function Refused({ job: { name, problem = "", options, goodOptions }, read, cancel }: StepProps): VNode {
  const question = useMemo(() => questionIn(problem, name), []);
  const [choices, choose] = useState(options);
  const [answer, setAnswer] = useState<string>();
  const next = question && answer !== undefined ? question.answered(choices, answer) : choices;
  const column = question?.column ?? columnIn(problem, name);
  const first = { device: options.device };
  return (
    <form class="panel form" onSubmit={(event) => (event.preventDefault(), read(next))}>
      <h2>{question ? "A question about the file" : "The file cannot be imported like this"}</h2>
      <p class={`notice ${question ? "" : "error"}`} role="alert">{withoutFlags(problem, name)}</p>
      {question && <Answer {...question} value={answer} onChange={setAnswer} />}
      <div class="actions start ways">
        {column && (
          <button
            type="button"
            class="quiet"
            onClick={() => read(skipping(choices, column))}
          >
            Leave that column out
          </button>
        )}
        {goodOptions
          ? <button type="button" class="quiet" onClick={() => read(goodOptions)}>Back to the report</button>
          : !areSame(options, first) && (
            <button type="button" class="quiet" onClick={() => read(first)}>Forget my answers</button>
          )}
      </div>
      <ReadingFields choices={choices} choose={choose} />
      <div class="actions">
        <button type="button" class="button" onClick={cancel}>Cancel</button>
        <button type="submit" class="button primary" disabled={Boolean(question) && areSame(next, options)}>
          {question ? "Continue" : "Read again"}
        </button>
      </div>
    </form>
  );
}

function Answer(
  { label, choices, value, onChange }: ReaderQuestion & { value?: string; onChange(value: string): void },
): VNode {
  const field = { path: "answer", label, value: value ?? "", onChange };
  if (!choices) return <TextField {...field} />;
  if (choices.length > MAX_RADIOS) return <ChoiceField {...field} choices={choices} />;
  return (
    <FieldSet path="answer" label={label}>
      {choices.map(([choice, words]) => (
        <label key={choice} class="check">
          <input type="radio" name="answer" checked={choice === value} onChange={() => onChange(choice)} />
          {words}
        </label>
      ))}
    </FieldSet>
  );
}
