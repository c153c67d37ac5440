// What Skerry makes of a file, for the owner to correct or confirm.
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { ImportChoices, SiteImports } from "../../../model/import_job.ts";
import { Confirm, type Question } from "../../Confirm.tsx";
import { draftOf, keepDraft } from "../drafts.ts";
import { CheckField } from "../Field.tsx";
import { Section } from "../Frame.tsx";
import { areSame, withChoices } from "./choices.ts";
import { ColumnItem } from "./ColumnItem.tsx";
import { DeviceField, GroupFields, ReadingFields } from "./FileFields.tsx";
import type { StepProps } from "./Refused.tsx";
import { counted, spanInWords, withoutFlags } from "./words.ts";

interface ReportProps extends StepProps {
  history: SiteImports;
  /** Where there are several. */
  siteName?: string;
  confirm(): void;
}

const COLUMNS_AT_ONCE = 100;

export function Report({ job, history, siteName, read, confirm, cancel }: ReportProps): VNode {
  const { name, revision, options } = job;
  const { values, metrics, from, to, layout, notes, columns, leftOut } = job.report!;
  const [choices, setChoices] = useState(() => {
    const draft = draftOf<{ revision: string; choices: ImportChoices }>("import");
    return draft?.revision === revision ? draft.choices : options;
  });
  const [shown, setShown] = useState(COLUMNS_AT_ONCE);
  const [question, setQuestion] = useState<Question>();
  const choose = (choices: ImportChoices) => (setChoices(choices), keepDraft("import", { revision, choices }));
  const choosing = { choices, choose, history };
  const isChanged = !areSame(choices, options);
  const replaced = columns.reduce((sum, { replaced = 0 }) => sum + replaced, 0);
  const groups = [...new Set(columns.flatMap(({ group }) => group ?? []))];
  const askFirst = () =>
    setQuestion({
      title: "Replace measured values?",
      text: `The file takes the place of ${counted(replaced, "value")} in history. Taking it back brings them back.`,
      verb: "Replace and import",
      isRisky: true,
      act: confirm,
    });
  return (
    <>
      <section class="panel form">
        <div>
          <h2>{name}</h2>
          <p role="status">
            {values
              ? `${counted(values, "value")} of ${counted(metrics, "metric")}, ${
                spanInWords(from, to, history.timezone)
              }`
              : "It has nothing to add to history"}
            {siteName && `, for ${siteName}`}.
          </p>
          <p class="help">
            {[
              layout && `Recognised as: ${layout}.`,
              ...notes.map((note) => withoutFlags(note)),
              "Nothing has been imported yet.",
            ].filter(Boolean).join(" ")}
          </p>
        </div>
        {(!groups.length || columns.some(({ metric, group }) => metric && !group)) && <DeviceField {...choosing} />}
        <GroupFields groups={groups} {...choosing} />
        {(leftOut > 0 || options.overwrite) && (
          <div class="notice warning stack">
            <p>
              {options.overwrite
                ? `The file takes the place of ${counted(replaced, "value")} in history.`
                : `Left out for times that Skerry has measured itself: ${counted(leftOut, "value")}.`}
            </p>
            <CheckField
              path="overwrite"
              label="Replace what Skerry measured with the file's values"
              isChecked={Boolean(choices.overwrite)}
              onChange={(overwrite) => choose(withChoices(choices, { overwrite }))}
            />
          </div>
        )}
        <ReadingFields {...choosing} />
      </section>
      {columns.length > 0 && (
        <Section title="Columns">
          <p class="help">
            Check each one. Tap it to correct it, to leave it out, or to join it to one of your metrics.
          </p>
          <ul class="menu">
            {columns.slice(0, shown).map((column, i) => (
              <ColumnItem key={i} column={column} readWith={options} {...choosing} />
            ))}
          </ul>
          {columns.length > shown && (
            <div class="actions start">
              <button type="button" class="button" onClick={() => setShown(shown + COLUMNS_AT_ONCE)}>
                Show more of the {columns.length}
              </button>
            </div>
          )}
        </Section>
      )}
      <div class="actions bar even">
        <button type="button" class="button" onClick={cancel}>Cancel</button>
        <button
          type="button"
          class="button primary"
          disabled={!isChanged && !values}
          onClick={isChanged ? () => read(choices) : options.overwrite && replaced ? askFirst : confirm}
        >
          {isChanged ? "Update the report" : "Import"}
        </button>
      </div>
      <Confirm question={question} close={() => setQuestion(undefined)} />
    </>
  );
}
