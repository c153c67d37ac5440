// The config file as text.
import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { ConfigMistake } from "../../model/setup.ts";
import { Confirm, type Question } from "../Confirm.tsx";
import { draftOf, keepDraft } from "./drafts.ts";
import { VERBATIM } from "./Field.tsx";
import { Busy, Failure, Page } from "./Frame.tsx";
import { useAction, useRepeated } from "./requests.ts";
import { type RequestError, useSession } from "./session.ts";

interface File {
  text: string;
  revision: string;
}

interface Draft {
  base: File;
  text: string;
}

/** A textarea has only these line ends. */
const withNewlines = (text: string) => text.replace(/\r\n?/g, "\n");

/** The line of a section, or of the item in it that has this id. */
function lineOf(text: string, section: string, id?: string): number {
  const lines = text.split("\n");
  const start = lines.findIndex((line) => line.startsWith(`${section}:`));
  const own = lines.findIndex((line, i) => i >= start && id && /\bid["']?:\s*["']?(\w+)/.exec(line)?.[1] === id);
  return (own >= 0 ? own : start >= 0 ? start : lines.length - 1) + 1;
}

/** The lines that one text has and the other lacks. */
function linesOnlyIn(text: string, other: string): string[] {
  const others = new Set(withNewlines(other).split("\n"));
  return withNewlines(text).split("\n").filter((line) => !others.has(line));
}

/** `at` is a section, and perhaps an id in it, to begin at. */
export function Editor({ at }: { at: string[] }): VNode {
  const [session, { isBusy, failure, run, cancel }] = [useSession(), useAction()];
  const [draft, setDraft] = useState(() => draftOf<Draft>("file"));
  const [unread, setUnread] = useState<RequestError>();
  const [newer, setNewer] = useState<File>();
  const [question, setQuestion] = useState<Question>();
  const [isSaved, setSaved] = useState(false);
  const [area, gutter, report] = [
    useRef<HTMLTextAreaElement>(null),
    useRef<HTMLDivElement>(null),
    useRef<HTMLDivElement>(null),
  ];
  const isChanged = Boolean(draft && draft.text !== withNewlines(draft.base.text));
  const { revision, mistakes: standing } = session.file.value;

  function keep(next: Draft): void {
    setDraft(next);
    keepDraft("file", next.text === withNewlines(next.base.text) ? undefined : next);
  }
  const take = (base: File) => (keep({ base, text: withNewlines(base.text) }), setNewer(undefined));

  useRepeated(() => session.ask<File>("config").then(take, setUnread), 3000, !draft && unread?.status !== 401);
  // While nothing is typed, the text follows the file.
  useEffect(() => {
    if (!draft || isChanged || draft.base.revision === revision) return;
    const stop = new AbortController();
    session.ask<File>("config", { signal: stop.signal }).then((file) => stop.signal.aborted || take(file), () => {});
    return () => stop.abort();
  }, [revision, isChanged]);
  useEffect(() => void (draft && at[0] && jumpTo(lineOf(draft.text, at[0], at[1]))), [Boolean(draft)]);
  useEffect(() => void ((failure || newer) && report.current?.scrollIntoView({ block: "center" })), [failure, newer]);

  function jumpTo(line: number): void {
    const lines = draft!.text.split("\n");
    const index = Math.min(line, lines.length) - 1;
    const start = lines.slice(0, index).reduce((sum, { length }) => sum + length + 1, 0);
    const caret = start + Math.max(0, lines[index].search(/\S/));
    area.current!.setSelectionRange(caret, caret);
    area.current!.focus({ preventScroll: true });
    area.current!.scrollLeft = 0;
    gutter.current!.children[index].scrollIntoView({ block: "center" });
  }

  const saveOver = (base: File) =>
    run(async () => {
      const typed = draft!.text;
      const text = base.text.includes("\r\n") ? typed.replaceAll("\n", "\r\n") : typed;
      setNewer(undefined);
      const saved = await session.ask<Pick<File, "revision">>("config", {
        method: "PUT",
        body: { text, revision: base.revision },
      }).catch(async (error: RequestError) => {
        if (error.status !== 409) throw error;
        const file = await session.ask<File>("config");
        // It is this very text if only the answer to a save was lost.
        return file.text === text ? file : setNewer(file);
      });
      if (!saved) return;
      keep({ base: { text, revision: saved.revision }, text: area.current?.value ?? typed });
      setSaved(true);
      session.refresh().catch(() => {});
    });

  const askToDiscard = () =>
    setQuestion({
      title: "Discard your changes?",
      text: "The text goes back to what the file holds.",
      verb: "Discard",
      isRisky: true,
      act: () => (cancel(), take(draft!.base)),
    });

  if (!draft) {
    return <Page title="Config file" isWide>{unread ? <Failure of={unread} /> : <Busy>Loading…</Busy>}</Page>;
  }
  const mistakes: ConfigMistake[] = failure?.mistakes ?? (draft.base.revision === revision ? standing : []);
  const lines = draft.text.split("\n");
  return (
    <Page title="Config file" isWide>
      <p class="help">
        This is skerry.yaml as it is on disk. Skerry checks it before it saves, so a mistake changes nothing.
      </p>
      <div ref={report} class="stack report">
        {!mistakes.length && <Failure of={failure} />}
        {mistakes.length > 0 && (
          <div class="notice error" role="alert">
            <strong>{failure ? "Nothing was saved." : "The file has mistakes, so it is not in force."}</strong>
            <ul>
              {mistakes.map(({ line, field, message }, i) => (
                <li key={i}>
                  {line && <button type="button" class="jump" onClick={() => jumpTo(line)}>Line {line}</button>}{" "}
                  {field && `${field}: `}
                  {message}
                </li>
              ))}
            </ul>
          </div>
        )}
        {newer && (
          <div class="notice warning stack" role="alert">
            <p>
              <strong>Nothing was saved,</strong>{" "}
              because the file has changed since you opened it. Your text is still below.
            </p>
            <pre>
              {[
                ...linesOnlyIn(draft.base.text, newer.text).map((line) => `Taken out: ${line.trim()}`),
                ...linesOnlyIn(newer.text, draft.base.text).map((line) => `Put in: ${line.trim()}`),
              ].join("\n") || "Lines were moved or repeated."}
            </pre>
            <div class="actions">
              <button type="button" class="button" onClick={() => take(newer)}>Drop my changes</button>
              <button type="button" class="button" onClick={() => saveOver(newer)}>Save mine over it</button>
            </div>
          </div>
        )}
      </div>
      <div class="editor">
        <div ref={gutter} class="gutter" aria-hidden="true">
          {lines.map((_, i) => (
            <span key={i} class={mistakes.some(({ line }) => line === i + 1) ? "marked" : undefined}>{i + 1}</span>
          ))}
        </div>
        <textarea
          {...VERBATIM}
          ref={area}
          aria-label="skerry.yaml"
          wrap="off"
          rows={Math.max(12, lines.length + 2)}
          value={draft.text}
          onInput={({ currentTarget }) => (keep({ base: draft.base, text: currentTarget.value }), setSaved(false))}
        />
      </div>
      <div class="actions bar">
        <span class="help" role="status">{isChanged ? "Not saved yet" : isSaved ? "Saved" : ""}</span>
        <button type="button" class="button" disabled={!isChanged} onClick={askToDiscard}>
          Discard
        </button>
        <button
          type="button"
          class="button primary"
          disabled={!isChanged}
          aria-disabled={isBusy}
          onClick={() => saveOver(draft.base)}
        >
          {isBusy ? "Saving…" : "Save"}
        </button>
      </div>
      <Confirm question={question} close={() => setQuestion(undefined)} />
    </Page>
  );
}
