import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { Failure } from "./Frame.tsx";
import { useAction } from "./requests.ts";
import { RequestError, UNREACHABLE } from "./session.ts";

const PROBLEMS: Record<number, string> = {
  401: "That password is wrong.",
  429: "There have been too many wrong passwords. Wait a while, and try again.",
};

/** Asks for the password over the page, so that nothing typed is lost when a login has ended. */
export function LoginAgain({ finish }: { finish(isLoggedIn: boolean): void }): VNode {
  const [dialog, password] = [useRef<HTMLDialogElement>(null), useRef<HTMLInputElement>(null)];
  const { isBusy, failure, run } = useAction();
  useEffect(() => dialog.current!.showModal(), []);
  async function logIn(): Promise<void> {
    const body = new URLSearchParams({ password: password.current!.value });
    const response = await fetch("login", { method: "POST", body, redirect: "manual" }).catch(() => undefined);
    if (response?.type !== "opaqueredirect") throw new RequestError(PROBLEMS[response?.status ?? 0] ?? UNREACHABLE);
    finish(true);
  }
  return (
    <dialog ref={dialog} class="panel confirm" aria-labelledby="login-again" onClose={() => finish(false)}>
      <form class="form" onSubmit={(event) => (event.preventDefault(), run(logIn))}>
        <h2 id="login-again">Log in again</h2>
        <p class="help">Your login has ended. What you have typed is kept.</p>
        <input name="username" autocomplete="username" value="owner" hidden />
        <div class="field">
          <label for="password">Owner's password</label>
          <input ref={password} id="password" type="password" autocomplete="current-password" required />
        </div>
        <Failure of={failure} />
        <div class="actions">
          <button type="button" class="button" onClick={() => finish(false)}>Cancel</button>
          <button type="submit" class="button primary" aria-disabled={isBusy}>Log in</button>
        </div>
      </form>
    </dialog>
  );
}
