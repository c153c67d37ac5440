// Alarms from templates.
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { JsonSchema } from "../../fields/json_schema.ts";
import { SITE, splitMetric, toName } from "../../model/reading.ts";
import { Figure } from "../Figure.tsx";
import { labelOf } from "../format.ts";
import { metricLabel } from "../labels.ts";
import { useView, type View } from "../view.ts";
import {
  doubtAbout,
  expressionsOf,
  limitsOf,
  messageFor,
  metricsFor,
  shownLevel,
  storedLevel,
  storedUnit,
  type Template,
  TEMPLATES,
} from "./alarm_templates.ts";
import { ChecksField, ChoiceField, TextField } from "./Field.tsx";
import { FormPanel } from "./FormPanel.tsx";
import { Gone, Page, Row } from "./Frame.tsx";
import { useFixed } from "./requests.ts";
import { hrefOf } from "./route.ts";
import { asInput, GroupFields, type ValueProps } from "./SchemaFields.tsx";
import { useSession } from "./session.ts";
import { adding, useForm } from "./use_form.ts";
import { entriesOf, type Entry, entryOf, freeId, idsOf, itemOf, listOf, textOf, withoutBlanks } from "./values.ts";
import { WaitField } from "./WaitField.tsx";

export function AddAlarm(): VNode {
  const { state } = useView();
  useFixed("setup/forms");
  return (
    <Page title="Add an alarm">
      <ul class="panel menu">
        {TEMPLATES.map((template) =>
          metricsFor(template, state).length
            ? (
              <Row
                key={template.id}
                href={hrefOf("new-alarm", template.id)}
                title={template.title}
                detail={template.about}
              />
            )
            : (
              <Row
                key={template.id}
                title={template.title}
                detail={template.whyNot}
                end={<span class="badge">Not yet</span>}
              />
            )
        )}
        <Row href="#silence" title="Silence" detail="A device stops answering" />
        <Row href="#file/alarms" title="Something else" detail="Write a rule of your own in the config file" />
      </ul>
    </Page>
  );
}

export const watchedLabel = ({ state }: View, metric: string): string =>
  metric === `${SITE}.soc` ? "Main battery: charge" : metricLabel(state, metric);

/** For the rule with this `id`, or a new one from the template that is called `from`. */
export function AlarmView({ id, from, schema }: { id?: string; from?: string; schema: JsonSchema }): VNode {
  const [{ config }, { state }] = [useSession(), useView()];
  const [stored] = useState(id ? limitsOf(itemOf(config, "alarms", id) ?? {}) : undefined);
  const template = stored?.template ?? TEMPLATES.find(({ id }) => id === from);
  if (!template) return <Gone what="alarm" />;
  if (!id && !metricsFor(template, state).length) return <AddAlarm />;
  return <AlarmForm id={id} template={template} schema={schema} />;
}

/** The form has `metric`, `level` and `until` in the owner's units, where the rule has `when` and `clear`. */
function AlarmForm({ id, template, schema }: { id?: string; template: Template; schema: JsonSchema }): VNode {
  const [{ config }, view] = [useSession(), useView()];
  const [taken] = useState(idsOf(config.alarms));
  const metrics = metricsFor(template, view.state);
  const converterOf = (metric: string) => view.shown(metric, storedUnit(template, metric));
  const [below, above] = template.side === "<" ? ["below", "above"] : ["above", "below"];

  function proposalFor(metric: string): Entry {
    const [[device], now] = [splitMetric(metric), view.state.metrics[metric]?.value];
    const [level, until] = template.levels(storedUnit(template, metric), typeof now === "number" ? now : undefined)
      .map((stored) => shownLevel(stored, converterOf(metric)));
    const name = toName(device === SITE ? template.id : `${template.id} ${device}`).slice(0, 60);
    return { id: freeId(name, taken), metric, level, until, message: messageFor(template, metric, view.state) };
  }

  function read(config: Entry): Entry | undefined {
    const { when, clear, ...rest } = itemOf(config, "alarms", id!) ?? {};
    const limits = limitsOf({ when, clear });
    if (limits?.template !== template) return undefined;
    const shown = (level?: number) => level === undefined ? undefined : shownLevel(level, converterOf(limits.metric));
    return { ...rest, metric: limits.metric, level: shown(limits.raise), until: shown(limits.clear) };
  }

  const levelsOf = ({ metric, level, until }: Entry) => ({
    raise: storedLevel(textOf(level), converterOf(textOf(metric))),
    clear: until ? storedLevel(textOf(until), converterOf(textOf(metric))) : undefined,
  });

  function ruleOf(value: Entry, config: Entry): Entry {
    const { id: ownId, metric, level, until, ...rest } = value;
    const made = expressionsOf({ template, metric: textOf(metric), ...levelsOf(value) });
    // What the owner has not touched stays as it was written.
    const [old, written] = id ? [read(config), itemOf(config, "alarms", id)] : [];
    const when = old && old.metric === metric && old.level === level ? written!.when : made.when;
    const clear = old && old.metric === metric && old.until === until ? written!.clear : made.clear;
    return { id: ownId, when, ...clear && { clear }, ...rest };
  }

  const form = useForm({
    name: id ? `alarm ${id}` : `new alarm ${template.id}`,
    schema,
    section: "alarms",
    read: (config) => id ? read(config) : {},
    fresh: id
      ? undefined
      : entryOf(withoutBlanks({ ...proposalFor(metrics[0]), for: template.for, severity: template.severity })),
    check(value) {
      const { raise, clear } = levelsOf(value);
      const isPercent = storedUnit(template, textOf(value.metric)) === "%";
      // Nothing is below 0 % or above 100 %, so the alarm would never be raised, or never clear.
      const wrong = (level: number, side: string) =>
        Number.isNaN(level)
          ? "Give a number."
          : isPercent && (side === "below" ? level <= 0 || level > 100 : level < 0 || level >= 100)
          ? "Give a number between 0 and 100."
          : undefined;
      if (clear === undefined) return { level: wrong(raise, below) };
      const isCrossed = template.side === "<" ? clear < raise : clear > raise;
      return {
        level: wrong(raise, below),
        until: wrong(clear, above) ?? (isCrossed ? `Give a number ${above} ${value.level}.` : undefined),
      };
    },
    edits: (value, config) =>
      id
        ? [{ op: "set", path: ["alarms", id], value: ruleOf(value, config) }]
        : adding("alarms", ruleOf(value, config), entriesOf(config.alarms)),
    done: (value) => `The alarm “${labelOf(textOf(value.id))}” has been ${id ? "saved" : "added"}.`,
  });
  const { value } = form;
  const metric = textOf(value.metric);
  const { unit } = converterOf(metric);

  /** What was proposed for the old metric follows the new one, and what the owner has typed stays if it still fits. */
  function watch(next: string): void {
    const [before, after] = [proposalFor(metric), proposalFor(next)];
    const isOtherUnit = converterOf(next).unit !== unit;
    const follows = (key: string) =>
      key === "id" ? !id && value.id === before.id : value[key] === before[key] || (isOtherUnit && key !== "message");
    const message = value.message && textOf(value.message).replaceAll(`{${metric}}`, `{${next}}`);
    form.set({ ...value, message, ...Object.fromEntries(Object.entries(after).filter(([key]) => follows(key))) });
  }

  const levelField = (key: string, label: string, help?: string) => (
    <TextField
      path={key}
      label={`${label} (${unit})`}
      help={help}
      keyboard={["%", "V"].includes(unit) ? "decimal" : "signed"}
      value={textOf(value[key])}
      onChange={(text) => form.setKey(key, text || undefined)}
    />
  );
  const removal = () => ({
    title: `Remove “${labelOf(id!)}”?`,
    text: "Skerry will no longer watch for this.",
    verb: "Remove",
    isRisky: true,
    act: () => form.remove("alarms", id!, `The alarm “${labelOf(id!)}” has been removed.`),
  });
  const alarms = idsOf(config.alarms);
  const doubt = doubtAbout({ template, metric, ...levelsOf(value) }, view.state.metrics[metric]?.value);
  return (
    <Page title={template.title} up={id ? undefined : ["#new-alarm", "Add an alarm"]}>
      <FormPanel
        form={form}
        index={id ? alarms.indexOf(id) : alarms.length}
        outcome={doubt && <p class="notice warning" role="status">{doubt}</p>}
        saveLabel={doubt && "Save anyway"}
        removal={id ? { label: "Remove this alarm", question: removal } : undefined}
      >
        <ChoiceField
          path="when"
          label="Watch"
          help={view.state.metrics[metric]
            ? (
              <>
                It is <Figure id={metric} /> now.
              </>
            )
            : "No device gives this just now."}
          choices={metrics.map((metric) => [metric, watchedLabel(view, metric)])}
          value={metric}
          onChange={watch}
        />
        <div class="pair">
          {levelField("level", `Alarm ${below}`)}
          {levelField("until", `Clears ${above}`)}
        </div>
        <GroupFields
          schema={schema}
          value={value}
          onChange={form.set}
          first={["for"]}
          hidden={["when", "clear", "metric", "level", "until"]}
          custom={{
            for: (props) => <WaitField {...asInput(props)} byDefault="0s" />,
            message: (props) => <TextField {...asInput(props)} isProse />,
            notify: (props) => <NotifyField {...props} />,
          }}
        />
      </FormPanel>
    </Page>
  );
}

function NotifyField({ path, label, value, onChange }: ValueProps): VNode {
  const all = idsOf(useSession().config.notifiers);
  return (
    <ChecksField
      path={path}
      label={label}
      help={all.length ? "With all of them ticked, any that you add later is told too." : "There is no notifier yet."}
      choices={all.map((id) => [id, labelOf(id)])}
      chosen={value === undefined ? all : listOf(value).map(textOf)}
      onChange={(chosen) => onChange(all.every((id) => chosen.includes(id)) ? undefined : chosen)}
    />
  );
}
