// What has been changed, and taking it back.
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { Confirm, type Question } from "../Confirm.tsx";
import { formatTime } from "../site_time.ts";
import { useView } from "../view.ts";
import { Failure, Page, Row } from "./Frame.tsx";
import { useAction } from "./requests.ts";
import { RequestError, useSession } from "./session.ts";

/** It asks first, and takes back only the change that it has named. */
export function UndoButton({ label, isOffered = true }: { label: string; isOffered?: boolean }): VNode {
  const [session, { isBusy, failure, run }] = [useSession(), useAction()];
  const [question, setQuestion] = useState<Question>();
  const { undo, revision } = session.file.value;
  const act = () =>
    run(async () => {
      await session.change("setup/undo", { revision }).catch(async (error: RequestError) => {
        if (error.status !== 409) throw error;
        await session.refresh();
        throw new RequestError("The config has changed meanwhile, so nothing was undone.", 409);
      });
      session.done.value = { text: "The change has been undone." };
    });
  return (
    <>
      {undo && isOffered && (
        <button
          type="button"
          class="button"
          aria-disabled={isBusy}
          onClick={() => isBusy || setQuestion({ title: "Undo this change?", text: undo, verb: "Undo", act })}
        >
          {isBusy ? "Undoing…" : label}
        </button>
      )}
      <Failure of={failure} />
      <Confirm question={question} close={() => setQuestion(undefined)} />
    </>
  );
}

export function Changes(): VNode {
  const [{ changes }, { timezone }] = [useSession().file.value, useView()];
  return (
    <Page title="Changes">
      <div class="actions start">
        <UndoButton label="Undo the last change" />
      </div>
      {changes.length
        ? (
          <ul class="panel menu">
            {[...changes].sort((a, b) => b.time - a.time).map(({ time, what }, i) => (
              <Row key={i} title={what} detail={formatTime(time, timezone, "W D M Y, T")} />
            ))}
          </ul>
        )
        : <p class="panel empty">Nothing has been changed from this page yet.</p>}
    </Page>
  );
}
