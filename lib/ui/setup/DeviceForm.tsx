// Adds, changes or removes an entry of `sources`.
import type { VNode } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import type { Edit } from "../../model/setup.ts";
import type { TrialAnswer } from "../../model/setup_help.ts";
import type { SourceForm } from "../../setup/forms.ts";
import type { Question } from "../Confirm.tsx";
import { labelOf } from "../format.ts";
import { AddDevice } from "./AddDevice.tsx";
import { ConnectField } from "./ConnectField.tsx";
import { TextField } from "./Field.tsx";
import { FormPanel } from "./FormPanel.tsx";
import { Busy, Gone, Page } from "./Frame.tsx";
import { forgetPick, freeName, NEW_DEVICE, type Pick, pickedDevice, proposedId } from "./new_device.ts";
import { useAction } from "./requests.ts";
import { goTo, hrefOf } from "./route.ts";
import { asInput, GroupFields } from "./SchemaFields.tsx";
import { useSession } from "./session.ts";
import { firstKeys, missingKeys, withQuestions } from "./shapes.ts";
import { hasAnswered, TrialResult } from "./TrialResult.tsx";
import { adding, type Form, useForm } from "./use_form.ts";
import { inWords, usesOf } from "./uses.ts";
import { entriesOf, type Entry, idsOf, isSame, itemOf, nameOf, textOf, typeAmong, withKey } from "./values.ts";

/** What fits one line on a phone. */
const LONGEST_HEADING = 26;

/** Without an `id`, it is for the device that has just been picked. */
export function DeviceView({ id, types }: { id?: string; types: SourceForm[] }): VNode {
  const { config } = useSession();
  // As it was on arrival. A save or a removal changes the config before this view is left.
  const [pick] = useState(() => id ? undefined : pickedDevice());
  const [stored] = useState(() => id ? itemOf(config, "sources", id) : undefined);
  const type = typeAmong(types, pick?.source ?? stored);
  if (!type) return id ? <Gone what={stored ? "type of device" : "device"} /> : <AddDevice />;
  return <DeviceForm id={id} pick={pick} type={type} />;
}

function DeviceForm(
  { id, pick, type }: { id?: string; pick?: Pick; type: SourceForm },
): VNode {
  const { title: about, devices } = type;
  const schema = useMemo(() => withQuestions(type.schema, type.questions), [type]);
  const [session, trying] = [useSession(), useAction()];
  const [taken] = useState(idsOf(session.config.sources));
  const [name] = useState(() =>
    pick?.source.name ? freeName(textOf(pick.source.name), entriesOf(session.config.sources).map(nameOf)) : undefined
  );
  const proposalFor = (typed?: string) => proposedId(typed || textOf(pick?.source.id) || name || about, taken);
  const firstId = proposalFor(textOf(pick?.source.id));
  const form = useForm({
    name: id ? `device ${id}` : NEW_DEVICE,
    schema,
    section: "sources",
    read: (config) => id ? itemOf(config, "sources", id) : {},
    fresh: pick && withKey({ id: "", ...pick.source, ...name && { name } }, "id", firstId),
    check: (value) => ({
      id: id && value.id !== id ? whyIdStays(id, session.config) : undefined,
      ...missingKeys(schema, value),
    }),
    edits: (value, config) =>
      id ? [{ op: "set", path: ["sources", id], value }] : adding("sources", value, entriesOf(config.sources)),
    after: () => Promise.resolve(pick && forgetPick()),
    done: (value) => `${nameOf(value)} has been ${id ? "saved" : "added"}.`,
  });
  const { value, base } = form;
  // A key that tells one model from another is needed too, although the schema may not require it.
  const [first] = useState(() => {
    const ofModels = devices.flatMap(({ keys = {} }) => Object.keys(keys));
    return [...new Set(["name", ...firstKeys(schema, value), ...ofModels])].filter((key) => key !== "id");
  });
  const [tried, setTried] = useState<{ source: Entry; answer: TrialAnswer }>();
  const wiringOf = (source: Entry) => ({ ...source, id: "", name: "" });
  const trial = tried && isSame(wiringOf(tried.source), wiringOf(value)) ? tried.answer : undefined;

  function tryIt(): void {
    if (form.action.isBusy) return;
    form.action.cancel();
    trying.run(async (signal) => {
      setTried(undefined);
      const source = form.checked();
      setTried({ source, answer: await session.ask("setup/trial", { body: { source, replaces: id }, signal }) });
    });
  }
  function save(): void {
    trying.cancel();
    form.save();
  }
  // What a scan has found in full needs nothing more.
  useEffect(() => void (pick?.source.id && !Object.keys(missingKeys(schema, value)).length && tryIt()), []);

  function rename(name: string): void {
    const follows = pick && [proposalFor(textOf(value.name)), firstId].includes(textOf(value.id));
    form.set({ ...withKey(value, "name", name || undefined), ...follows && { id: proposalFor(name) } });
  }

  const isSaveNext = Boolean(id || trial && hasAnswered(trial));
  const buttonOf = (isNext: boolean, onClick: () => void) =>
    isNext
      ? { type: "submit", class: "button primary" } as const
      : { type: "button", class: "button", onClick } as const;
  const sources = idsOf(session.config.sources);
  const isLong = pick && pick.title.length > LONGEST_HEADING;
  return (
    <Page title={isLong ? name ?? "New device" : pick?.title ?? nameOf(base)} up={pick && ["#add", "Add a device"]}>
      {isLong && <p class="help">{pick.title}</p>}
      {pick?.advice && <p class="notice info">{pick.advice}</p>}
      <FormPanel
        form={form}
        index={id ? sources.indexOf(id) : sources.length}
        failure={trying.failure}
        onSubmit={isSaveNext ? save : tryIt}
        outcome={trying.isBusy
          ? <Busy>Listening to the device. This can take 20 seconds…</Busy>
          : trial && <TrialResult trial={trial} />}
        buttons={
          <>
            <button {...buttonOf(!isSaveNext, tryIt)} aria-disabled={trying.isBusy}>
              {trial ? "Try again" : "Try it"}
            </button>
            <button {...buttonOf(isSaveNext, save)} aria-disabled={form.action.isBusy}>
              {form.action.isBusy ? "Saving…" : trial && !hasAnswered(trial) ? "Save anyway" : "Save"}
            </button>
          </>
        }
        removal={id
          ? {
            label: "Remove this device",
            question: () =>
              removalOf(id, session.config, form),
          }
          : undefined}
      >
        <GroupFields
          schema={schema}
          value={value}
          onChange={form.set}
          first={first}
          hidden={["type"]}
          custom={{
            name: (props) => (
              <TextField {...asInput(props)} isProse placeholder={labelOf(textOf(value.id))} onChange={rename} />
            ),
            id: (props) => <TextField {...asInput(props)} help={id ? idHelp(id, value) : props.help} />,
            connect: (props) => <ConnectField {...props} />,
          }}
        />
      </FormPanel>
      {id && (
        <p class="help">
          Skerry reads it as: {about}. If it gives trouble, <a href={hrefOf("traffic", id)}>see its raw traffic</a>.
        </p>
      )}
    </Page>
  );
}

function idHelp(id: string, value: Entry): string {
  if (value.id === id) return "Its history is kept under this id. To call the device something else, change its name.";
  return `With another id its charts begin again, and its history stays under “${id}” until you run ` +
    `“skerry rename ${id} ${value.id ?? "…"}” on the machine.`;
}

/** Where devices may post their readings, the config would take an alarm that waits for the old id for ever. */
function whyIdStays(id: string, config: Entry): string | undefined {
  const { alarms, isMain, others } = usesOf(config, id);
  const users = [...alarms.map((alarm) => `the alarm “${labelOf(alarm)}”`), ...others];
  if (isMain) users.push("the choice of main battery");
  if (users.length) return `“${id}” is used by ${inWords(users)}. Change it everywhere at once, in the config file.`;
}

function removalOf(id: string, config: Entry, form: Form): Question {
  const [name, { alarms, isMain, others }] = [nameOf(form.base), usesOf(config, id)];
  if (others.length) {
    return {
      title: `${name} is still in use`,
      text: `It is used by ${inWords(others)}. Take it out there first, in the config file.`,
      verb: "Open the file",
      act: () => goTo("file"),
    };
  }
  const edits: Edit[] = [
    ...alarms.map((alarm) => ["alarms", alarm]),
    ...isMain ? [["totals", "main"]] : [],
  ].map((path) => ({ op: "remove", path }));
  const names = inWords(alarms.map((alarm) => `“${labelOf(alarm)}”`));
  return {
    title: `Remove ${name}?`,
    text: (
      <>
        Skerry stops reading it, and keeps its history. {alarms.length > 0 && (
          <strong>
            {alarms.length > 1 ? `The alarms ${names} use it, and go` : `The alarm ${names} uses it, and goes`} with it.
          </strong>
        )}
      </>
    ),
    verb: "Remove",
    isRisky: true,
    act: () => form.remove("sources", id, `${name} has been removed.`, edits),
  };
}
