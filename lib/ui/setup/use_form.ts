// A form's life: its draft, its save, and what becomes of it when the file changes meanwhile.
import { useMemo, useState } from "preact/hooks";
import type { JsonSchema } from "../../fields/json_schema.ts";
import { type Edit, KEPT_SECRET } from "../../model/setup.ts";
import { labelOf } from "../format.ts";
import { draftOf, keepDraft } from "./drafts.ts";
import { type Action, useAction } from "./requests.ts";
import { leaveTo } from "./route.ts";
import { BrokenFile, RequestError, useSession } from "./session.ts";
import { withoutSecrets } from "./shapes.ts";
import { inWords } from "./uses.ts";
import {
  type Entry,
  entryOf,
  isOff,
  isSame,
  itemOf,
  merged,
  textOf,
  withKey,
  withoutBlanks,
  type Written,
} from "./values.ts";

export interface FormPlan {
  /** Under this the draft is kept. */
  name: string;
  schema: JsonSchema;
  /** Where the config has the form's keys, as a mistake gives it: `site`, or `sources` for any of its items. */
  section: string;
  /** The form's values as a config has them, or undefined if what it edits is gone. */
  read(config: Entry): Entry | undefined;
  /** What a new entry starts with. */
  fresh?: Entry;
  /** The page's own checks, by field. */
  check?(value: Entry): Record<string, string | undefined>;
  edits(value: Entry, config: Entry): Edit[];
  /** What else belongs to the save. */
  after?(value: Entry, base: Entry): Promise<void>;
  /** What the overview says afterwards. */
  done(value: Entry): string;
  /** The view to go to in its place. */
  next?(value: Entry): string[];
}

export interface Form {
  value: Entry;
  /** As it was when the owner began. */
  base: Entry;
  set(value: Entry): void;
  setKey(key: string, value: Entry[string]): void;
  /** It holds what was typed at an earlier visit. */
  isResumed: boolean;
  /** The keys that held a typed secret until a reload. Nothing is saved until each is typed again, or given up. */
  lost: string[];
  giveUpLost(): void;
  action: Action;
  section: string;
  /** The values as they would be saved. Throws what the page can see is wrong. */
  checked(): Entry;
  save(): void;
  /** Takes an item out of its list, in one save with `also`. */
  remove(list: string, id: string, done: string, also?: Edit[]): void;
  discard(): void;
}

interface Draft {
  base: Entry;
  value: Entry;
  lost?: string[];
}

export const LOST = "The page was reloaded, and what you typed here was not kept. Type it again.";

/** The edit that adds an entry, unless it is there already because only the answer to a save was lost. */
export function adding(list: string, entry: Entry, existing: Entry[]): Edit[] {
  const isSaved = existing.some((old) =>
    old.id === entry.id && Object.keys(entry).every((key) => old[key] === KEPT_SECRET || isSame(old[key], entry[key]))
  );
  return isSaved ? [] : [{ op: "add", path: [list], value: entry }];
}

export function useForm(plan: FormPlan): Form {
  const [session, action] = [useSession(), useAction()];
  const { name, schema, section, fresh } = plan;
  const earlier = useMemo(() => draftOf<Draft>(name), []);
  const begun = useMemo(() => plan.read(session.config) ?? {}, []);
  const [{ base, value, lost = [] }, setDraft] = useState<Draft>(earlier ?? { base: begun, value: fresh ?? begun });

  function keep(changes: Partial<Draft>): void {
    const draft = { base, value, lost, ...changes };
    setDraft(draft);
    const safe = entryOf(withoutSecrets(schema, draft.value, draft.base));
    const typed = Object.keys(safe).filter((key) => !isSame(safe[key], draft.value[key]));
    if (isSame(draft.base, draft.value) && !draft.lost.length) keepDraft(name, undefined);
    else {keepDraft<Draft>(name, draft, {
        base: draft.base,
        value: safe,
        lost: [...new Set([...draft.lost, ...typed])],
      });}
  }

  const set = (next: Entry) => keep({ value: next, lost: lost.filter((key) => isSame(next[key], value[key])) });

  function checked(): Entry {
    const clean = entryOf(withoutBlanks(value, base));
    // A mistake's place counts the rows that are sent.
    if (!isSame(clean, value)) keep({ value: clean });
    const mistakes = Object.entries({ ...plan.check?.(clean), ...Object.fromEntries(lost.map((key) => [key, LOST])) })
      .flatMap(([key, message]) => message ? [{ field: `${section}.${key}`, message }] : []);
    if (mistakes.length) throw new RequestError("", 400, mistakes);
    return clean;
  }

  function editsFor(mine: Entry, config: Entry): Edit[] {
    if (fresh) return plan.edits(mine, config);
    const theirs = plan.read(config);
    const { value, clashes } = merged(base, mine, theirs ?? {});
    const { mistakes } = session.file.value;
    // A slip of the hand can look like a change or a removal.
    if ((!theirs || clashes.length) && mistakes.length) throw new BrokenFile(mistakes);
    if (!theirs) throw new RequestError("This has been taken out of the config file meanwhile.", 410);
    if (!clashes.length) return isSame(value, theirs) ? [] : plan.edits(value, config);
    keep({ base: theirs, value });
    const words = clashes.map((key) => {
      const now = theirs[key] === KEPT_SECRET ? "" : textOf(theirs[key]);
      return `${schema.properties?.[key]?.title ?? labelOf(key)}${now && ` (now “${now}”)`}`;
    });
    throw new RequestError(
      `Nothing was saved, because someone has changed ${inWords(words)} meanwhile. ` +
        "Save again to replace that with yours, or cancel to keep it.",
      412,
    );
  }

  async function complete(saving: () => Promise<void>, signal: AbortSignal, text: string, next = [""]): Promise<void> {
    const before = session.file.value.revision;
    await saving();
    keepDraft(name, undefined);
    const { revision } = session.file.value;
    session.done.value = { text, revision: revision === before ? undefined : revision };
    // The owner may have gone elsewhere while a slow save was under way.
    if (!signal.aborted) leaveTo(...next);
  }

  return {
    value,
    base,
    action,
    section,
    checked,
    isResumed: Boolean(earlier) && !fresh,
    lost,
    giveUpLost: () => (action.cancel(), keep({ lost: [] })),
    set,
    setKey: (key, item) => set(withKey(value, key, item)),
    save: () =>
      action.run(async (signal) => {
        const mine = checked();
        const saving = async () => {
          await session.save((config) => editsFor(mine, config));
          await plan.after?.(mine, base);
        };
        await complete(saving, signal, plan.done(mine), plan.next?.(mine));
      }),
    remove(list, id, done, also = []) {
      const edits: Edit[] = [...also, { op: "remove", path: [list, id] }];
      action.run((signal) => complete(() => session.save((now) => itemOf(now, list, id) ? edits : []), signal, done));
    },
    discard() {
      keepDraft(name, undefined);
      leaveTo("");
    },
  };
}

/** For a piece of the config that may be `false`: its keys, with `on` for a tick box. */
export function switchable(written: Written | undefined, isOnByDefault: boolean): Entry {
  const on = written === undefined ? isOnByDefault : !isOff(written);
  return withKey(entryOf(written), "on", on ? "true" : undefined);
}

/** The edit that gives a key its value, or takes the key out if that is empty. */
export function setting(path: string[], value: Written | undefined): Edit[] {
  return [value === undefined || isSame(value, {}) ? { op: "remove", path } : { op: "set", path, value }];
}
