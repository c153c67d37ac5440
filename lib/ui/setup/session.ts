// The page's line to Skerry: the config as last seen, and every request that reads or changes it.
import { type Signal, signal } from "@preact/signals";
import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { ConfigMistake, Edit, SetupState } from "../../model/setup.ts";
import { type Entry, entryOf } from "./values.ts";

/** A status of 0 means that no answer came. */
export class RequestError extends Error {
  constructor(message: string, readonly status = 0, readonly mistakes: ConfigMistake[] = []) {
    super(message);
  }
}

/** The file's own mistakes, which no form can correct. */
export class BrokenFile extends RequestError {
  constructor(mistakes: ConfigMistake[]) {
    super(
      "Nothing was saved, because the config file has a mistake:",
      422,
      mistakes.map(({ line, message }) => ({ message: line ? `Line ${line}: ${message}` : message })),
    );
  }
}

export const UNREACHABLE = "Skerry cannot be reached. Check your connection, and try again.";
/** Enough for a trial on a slow link. */
const PATIENCE = 45_000;

export interface Asking {
  method?: string;
  body?: unknown;
  signal?: AbortSignal;
  /** For an answer that comes line by line, and may take as long as it likes. */
  isStream?: boolean;
  /** Nobody waits for it, so it does not ask for the password again once the owner has declined. */
  isBackground?: boolean;
}

export class Session {
  readonly file: Signal<SetupState>;
  /** What has just been done, for the overview to confirm. `revision` is the file's after it. */
  readonly done = signal<{ text: string; revision?: string } | undefined>(undefined);
  /** Set while the owner is being asked to log in again. */
  readonly login = signal<((isLoggedIn: boolean) => void) | undefined>(undefined);
  readonly isCutOff = signal(false);
  #loggingIn?: Promise<boolean>;
  #hasDeclined = false;
  #saves = 0;
  #fixed = new Map<string, unknown>();

  constructor(file: SetupState) {
    this.file = signal(file);
  }

  get config(): Entry {
    return entryOf(this.file.value.config);
  }

  /** Throws a RequestError unless all is well. If the login has ended, it waits for a new one and asks again. */
  async fetch(route: string, asking: Asking = {}): Promise<Response> {
    const { body, method = body === undefined ? "GET" : "POST", signal, isStream, isBackground } = asking;
    const stop = new AbortController();
    const abort = () => stop.abort();
    if (signal?.aborted) abort();
    signal?.addEventListener("abort", abort, { once: true });
    if (!isStream) setTimeout(() => (abort(), signal?.removeEventListener("abort", abort)), PATIENCE);
    const response = await fetch(`api/v1/${route}`, {
      method,
      body: JSON.stringify(body),
      signal: stop.signal,
      headers: {
        accept: isStream ? "application/x-ndjson" : "application/json",
        ...body !== undefined && { "content-type": "application/json" },
      },
    }).catch(() => undefined);
    if (response?.ok) return response;
    // A proxy's page of excuses is no answer either.
    const failure = await response?.json().catch(() => undefined);
    if (!response || !failure?.error) throw new RequestError(UNREACHABLE);
    if (response.status !== 401) throw new RequestError(failure.error, response.status, failure.mistakes);
    if (!(isBackground && this.#hasDeclined) && await this.#logIn()) return this.fetch(route, asking);
    throw new RequestError("You are logged out. Try again, and give your password.", 401);
  }

  async ask<T>(route: string, asking?: Asking): Promise<T> {
    const response = await this.fetch(route, asking);
    if (response.status === 204) return undefined as T;
    return await response.json().catch(() => Promise.reject(new RequestError(UNREACHABLE)));
  }

  /** For an answer that changes only with Skerry itself. */
  async askOnce<T>(route: string): Promise<T> {
    if (!this.#fixed.has(route)) this.#fixed.set(route, await this.ask(route));
    return this.#fixed.get(route) as T;
  }

  known<T>(route: string): T | undefined {
    return this.#fixed.get(route) as T | undefined;
  }

  async refresh(asking?: Asking): Promise<void> {
    const saves = this.#saves;
    try {
      const file = await this.ask<SetupState>("setup", asking);
      // A slow answer from before a save must not take its place.
      if (saves === this.#saves && JSON.stringify(file) !== JSON.stringify(this.file.value)) this.file.value = file;
      this.isCutOff.value = false;
    } catch (error) {
      this.isCutOff.value = !(error as RequestError).status;
      throw error;
    }
  }

  /** For the routes that answer with the new state. */
  async change(route: string, body: object, method = "POST"): Promise<void> {
    const file = await this.ask<SetupState>(route, { method, body });
    this.#saves++;
    [this.file.value, this.isCutOff.value] = [file, false];
  }

  /** If the file has changed meanwhile, `editsFor` is asked again with what it now holds, and may throw. */
  async save(editsFor: (config: Entry) => Edit[]): Promise<void> {
    // It may have been corrected since.
    if (this.file.value.mistakes.length) await this.refresh();
    const attempt = async () => {
      if (!this.file.value.config) throw new BrokenFile(this.file.value.mistakes);
      const [{ revision }, edits] = [this.file.value, editsFor(this.config)];
      if (edits.length) await this.change("setup/edits", { revision, edits });
    };
    try {
      await attempt();
    } catch (error) {
      if ((error as RequestError).status !== 409) throw error;
      await this.refresh();
      await attempt();
    }
  }

  #logIn(): Promise<boolean> {
    return this.#loggingIn ??= new Promise<boolean>((resolve) => {
      this.login.value = (isLoggedIn) => {
        [this.login.value, this.#loggingIn, this.#hasDeclined] = [undefined, undefined, !isLoggedIn];
        resolve(isLoggedIn);
      };
    });
  }
}

export const SessionContext = createContext<Session>(undefined!);

export function useSession(): Session {
  return useContext(SessionContext);
}
