// Where alarms are sent.
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { TypeForm } from "../../setup/forms.ts";
import type { Question } from "../Confirm.tsx";
import { labelOf } from "../format.ts";
import { FormPanel } from "./FormPanel.tsx";
import { Busy, Gone, Page, Row } from "./Frame.tsx";
import { useAction } from "./requests.ts";
import { hrefOf } from "./route.ts";
import { GroupFields } from "./SchemaFields.tsx";
import { useSession } from "./session.ts";
import { firstKeys, missingKeys } from "./shapes.ts";
import { adding, setting, useForm } from "./use_form.ts";
import { inWords } from "./uses.ts";
import { entriesOf, freeId, idsOf, itemOf, listOf, textOf, typeAmong } from "./values.ts";

const ABOUT: Record<string, string> = {
  ntfy: "To your phone, through a free app that needs no account",
  email: "Through your own mail account",
  telegram: "To a chat, from a bot of your own",
  pushover: "To your phone, through the Pushover app",
  webhook: "To a program of yours, as JSON",
  mqtt: "To a broker, as JSON",
};

export function AddNotifier({ types }: { types: TypeForm[] }): VNode {
  const rank = (type: string) => (Object.keys(ABOUT).indexOf(type) + 100) % 100;
  return (
    <Page title="Add a notifier">
      <ul class="panel menu">
        {[...types].sort((a, b) => rank(a.type) - rank(b.type)).map(({ type, title }) => (
          <Row key={type} href={hrefOf("new-notifier", type)} title={title} detail={ABOUT[type]} />
        ))}
      </ul>
    </Page>
  );
}

/** For the notifier with this `id`, or a new one of `type`. */
export function NotifierView({ id, type, types }: { id?: string; type?: string; types: TypeForm[] }): VNode {
  const { config } = useSession();
  const [found] = useState(typeAmong(types, id ? itemOf(config, "notifiers", id) : { type }));
  return found ? <NotifierForm id={id} {...found} /> : <Gone what="notifier" />;
}

function NotifierForm({ id, type, title, schema }: TypeForm & { id?: string }): VNode {
  const { config } = useSession();
  const ids = idsOf(config.notifiers);
  const form = useForm({
    name: id ? `notifier ${id}` : `new notifier ${type}`,
    schema,
    section: "notifiers",
    read: (config) => id ? itemOf(config, "notifiers", id) : {},
    fresh: id ? undefined : { id: freeId(type.replaceAll("-", "_"), ids), type },
    check: (value) => missingKeys(schema, value),
    edits: (value, config) =>
      id ? [{ op: "set", path: ["notifiers", id], value }] : adding("notifiers", value, entriesOf(config.notifiers)),
    done: (value) => `${labelOf(textOf(value.id))} has been ${id ? "saved" : "added"}.`,
    next: (value) => ["test", textOf(value.id)],
  });
  const [first] = useState(() => firstKeys(schema, form.value).filter((key) => key !== "id"));

  function removal(): Question {
    const users = entriesOf(config.alarms).filter(({ notify }) => listOf(notify).includes(id!));
    const names = inWords(users.map(({ id }) => `“${labelOf(textOf(id))}”`));
    return {
      title: `Remove ${labelOf(id!)}?`,
      text: `Alarms will no longer be sent there.${names && ` ${names} will go to your other notifiers.`}`,
      verb: "Remove",
      isRisky: true,
      act: () =>
        form.remove(
          "notifiers",
          id!,
          `${labelOf(id!)} has been removed.`,
          users.flatMap((alarm) => {
            const rest = listOf(alarm.notify).filter((other) => other !== id);
            // An empty list would keep the alarm from every notifier that is added later.
            return setting(["alarms", textOf(alarm.id), "notify"], rest.length ? rest : undefined);
          }),
        ),
    };
  }
  return (
    <Page title={id ? labelOf(id) : title} up={id ? undefined : ["#new-notifier", "Add a notifier"]}>
      <FormPanel
        form={form}
        index={id ? ids.indexOf(id) : ids.length}
        removal={id ? { label: "Remove this notifier", question: removal } : undefined}
      >
        <GroupFields schema={schema} value={form.value} onChange={form.set} first={first} hidden={["type"]} />
      </FormPanel>
    </Page>
  );
}

/** Follows a notifier's save, since only a message that arrives shows that it works. */
export function NotifierTest({ id }: { id: string }): VNode {
  const [session, { isBusy, failure, run }] = [useSession(), useAction()];
  const [isDelivered, setDelivered] = useState(false);
  if (!itemOf(session.config, "notifiers", id)) return <Gone what="notifier" />;
  const send = () =>
    run(async (signal) => {
      setDelivered(false);
      await session.ask(`notifiers/${id}/try`, { method: "POST", signal });
      setDelivered(true);
    });
  return (
    <Page title={`Test ${labelOf(id)}`}>
      <div class="panel form">
        <p>{labelOf(id)} is saved. Send a test message to see that alarms will reach you.</p>
        {isBusy && <Busy>Sending…</Busy>}
        {failure && <p class="notice error" role="alert">{failure.message}</p>}
        {isDelivered && <p class="notice good" role="status">The test message was delivered.</p>}
        <div class="actions">
          <a class="button" href={hrefOf("notifier", id)}>Change it</a>
          <button type="button" class={`button ${isDelivered ? "" : "primary"}`} aria-disabled={isBusy} onClick={send}>
            Send a test
          </button>
          {isDelivered && <a class="button primary" href="#">Done</a>}
        </div>
      </div>
    </Page>
  );
}
