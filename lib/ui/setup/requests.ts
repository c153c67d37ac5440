// Hooks for what a view asks of Skerry.
import { useEffect, useRef, useState } from "preact/hooks";
import { type RequestError, useSession } from "./session.ts";

export interface Action {
  isBusy: boolean;
  failure?: RequestError;
  /** Does nothing while the last is under way, so a double tap counts once. */
  run(work: (signal: AbortSignal) => Promise<unknown>): Promise<void>;
  /** Gives up the work, and forgets its failure. Leaving the view does the same. */
  cancel(): void;
}

export function useAction(): Action {
  const running = useRef<AbortController | undefined>(undefined);
  const [state, setState] = useState<Pick<Action, "isBusy" | "failure">>({ isBusy: false });
  useEffect(() => () => running.current?.abort(), []);
  return {
    ...state,
    async run(work) {
      if (running.current) return;
      const { signal } = running.current = new AbortController();
      setState({ isBusy: true });
      const failure = await work(signal).then(() => undefined, (error) => error);
      if (signal.aborted) return;
      running.current = undefined;
      setState({ isBusy: false, failure });
    },
    cancel() {
      running.current?.abort();
      running.current = undefined;
      setState({ isBusy: false });
    },
  };
}

/** Calls `work` now and again, each time from the end of the last, while the page is in sight. */
export function useRepeated(work: (signal: AbortSignal) => Promise<unknown>, interval: number, isOn = true): void {
  useEffect(() => {
    if (!isOn) return;
    const stop = new AbortController();
    let [timer, isBusy]: [ReturnType<typeof setTimeout>?, boolean?] = [];
    async function round(): Promise<void> {
      if (isBusy) return;
      isBusy = true;
      clearTimeout(timer);
      if (!document.hidden) await work(stop.signal).catch(() => {});
      isBusy = false;
      if (!stop.signal.aborted) timer = setTimeout(round, interval);
    }
    round();
    document.addEventListener("visibilitychange", round, { signal: stop.signal });
    addEventListener("online", round, { signal: stop.signal });
    return () => (stop.abort(), clearTimeout(timer));
  }, [isOn]);
}

const RETRY_AFTER = 3000;

/** An answer that is fetched once for the whole page, and asked for until it comes. */
export function useFixed<T>(route: string): { answer?: T; failure?: RequestError } {
  const session = useSession();
  const [state, setState] = useState<{ answer?: T; failure?: RequestError }>({ answer: session.known<T>(route) });
  useRepeated(
    () => session.askOnce<T>(route).then((answer) => setState({ answer }), (failure) => setState({ failure })),
    RETRY_AFTER,
    !state.answer && state.failure?.status !== 401,
  );
  return state;
}
