// Silence is watched by a built-in alarm, which this form adjusts.
import type { VNode } from "preact";
import { deviceName } from "../labels.ts";
import { useView } from "../view.ts";
import { CheckField, ChecksField } from "./Field.tsx";
import { FormPanel } from "./FormPanel.tsx";
import { Page } from "./Frame.tsx";
import { useSession } from "./session.ts";
import { switchable, useForm } from "./use_form.ts";
import { sourceOfDevice } from "./uses.ts";
import { entriesOf, type Entry, entryOf, isOff, listOf, textOf, valueAt } from "./values.ts";
import { WaitField, waitInWords } from "./WaitField.tsx";

/** A display watches its sites, and a site its devices. */
function watchFor(role: string): { path: string[]; subject: string; byDefault: string } {
  return role === "display"
    ? { path: ["watch", "silent_site"], subject: "site", byDefault: "5m" }
    : { path: ["watch", "silent_device"], subject: "device", byDefault: "1m" };
}

export function silenceInWords(config: Entry, role: string): string {
  const { path, subject, byDefault } = watchFor(role);
  const watch = valueAt(config, path);
  if (isOff(watch)) return "Switched off";
  return `If a ${subject} is silent for ${waitInWords(textOf(entryOf(watch).for) || byDefault).toLowerCase()}`;
}

export function SilenceForm(): VNode {
  const [session, { state }] = [useSession(), useView()];
  const { path, subject, byDefault } = watchFor(session.file.value.role);
  const form = useForm({
    name: "silence",
    schema: {},
    section: path.join("."),
    read: (config) => switchable(valueAt(config, path), true),
    edits: ({ on, ...value }) => [
      on && !Object.keys(value).length ? { op: "remove", path } : { op: "set", path, value: on ? value : "false" },
    ],
    done: () => "The alarm for silence has been saved.",
  });
  const ignored = listOf(form.value.ignore).map(textOf);
  const sources = entriesOf(session.config.sources);
  const devices = Object.keys(state.devices).filter((id) => subject === "device" && sourceOfDevice(sources, id));
  const choices = [...new Set([...devices, ...listOf(form.base.ignore).map(textOf)])];
  return (
    <Page title="Silence">
      <FormPanel form={form}>
        <CheckField
          path="on"
          label={`Raise an alarm when a ${subject} stops answering`}
          isChecked={Boolean(form.value.on)}
          onChange={(on) => form.setKey("on", on ? "true" : undefined)}
        />
        {form.value.on && (
          <WaitField
            path="for"
            label="Wait"
            help={`How long a ${subject} may be silent before you are told.`}
            byDefault={byDefault}
            value={textOf(form.value.for)}
            onChange={(wait) => form.setKey("for", wait)}
          />
        )}
        {form.value.on && choices.length > 0 && (
          <ChecksField
            path="ignore"
            label="Leave out"
            help={`Tick any ${subject} that is often switched off.`}
            choices={choices.map((id) => [id, deviceName(state, id)])}
            chosen={ignored}
            onChange={(chosen) => form.setKey("ignore", chosen.length ? chosen : undefined)}
          />
        )}
      </FormPanel>
    </Page>
  );
}
