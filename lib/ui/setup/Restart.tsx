import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { SiteState } from "../../model/state.ts";
import { Confirm, type Question } from "../Confirm.tsx";
import { Busy, Failure } from "./Frame.tsx";
import { useAction } from "./requests.ts";
import { restartWarning } from "./restart_warning.ts";
import { RequestError, type Session, useSession } from "./session.ts";
import { inWords } from "./uses.ts";

const PLAINLY: Record<string, string> = {
  "site.id": "take its new id",
  "the SKERRY_ variables": "apply the link or other settings in .env",
};
const LOOK_EVERY = 1000;
const GIVE_UP_AFTER = 120_000;

/** Skerry is back once nothing waits for a restart, or once it answers after having been away. */
async function restart(session: Session): Promise<void> {
  // It may go before its answer has arrived.
  await session.ask("setup/restart", { method: "POST" }).catch((error: RequestError) => {
    if (error.status) throw error;
  });
  let wasAway = false;
  for (const end = Date.now() + GIVE_UP_AFTER; Date.now() < end;) {
    await new Promise((resolve) => setTimeout(resolve, LOOK_EVERY));
    const failure: RequestError | undefined = await session.refresh().then(() => undefined, (error) => error);
    // The page may be another now, as when set-up has been switched off.
    if (failure ? failure.status && failure.status < 500 : wasAway || !session.file.value.restart.length) {
      location.reload();
      return new Promise(() => {});
    }
    wasAway ||= Boolean(failure);
  }
  throw new RequestError("Skerry has not come back in two minutes. If its port has changed, open the new address.");
}

/** Shown on every view while a change waits for a restart, and while Skerry cannot be reached. */
export function Restart(): VNode | null {
  const [session, { isBusy, failure, run }] = [useSession(), useAction()];
  const waiting = session.file.value.restart;
  const [looking, [question, setQuestion]] = [useAction(), useState<Question>()];

  /** The page's own copy of the state may be old, since most views do not follow it. */
  async function askFirst(): Promise<void> {
    const state = session.file.value.role === "display" ? undefined : await session.ask<SiteState>("state");
    const text = restartWarning(state?.panel?.controls ?? [], session.config);
    const act = () => (setQuestion(undefined), void run(() => restart(session)));
    if (text) {
      setQuestion({ title: "Restart, and switch the controls off?", text, verb: "Restart", isRisky: true, act });
    } else act();
  }

  if (isBusy) {
    return (
      <div class="notice info">
        <Busy>Skerry is restarting. This page will come back by itself.</Busy>
      </div>
    );
  }
  return (
    <>
      <Failure of={failure ?? looking.failure} />
      <Confirm question={question} close={() => setQuestion(undefined)} />
      {session.isCutOff.value && !failure && (
        <p class="notice warning" role="alert">Skerry cannot be reached. What you have typed is kept. Trying again…</p>
      )}
      {waiting.length > 0 && (
        <div class="notice warning offer" role="status">
          <p>
            <strong>Skerry needs a restart</strong>
            {` to ${inWords(waiting.map((what) => PLAINLY[what] ?? what))}.`}
            {session.config.controls && " Controls switch off while Skerry restarts."}
          </p>
          <button type="button" class="button" onClick={() => looking.run(askFirst)}>Restart now</button>
        </div>
      )}
    </>
  );
}
