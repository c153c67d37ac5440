// Follows the import that Skerry has under way. It is Skerry's, so a reloaded page finds it again.
import { useEffect, useRef, useState } from "preact/hooks";
import { type CurrentImport, hasEnded, type ImportJob, isAtWork } from "../../../model/import_job.ts";
import { useRepeated } from "../requests.ts";
import { RequestError, useSession } from "../session.ts";
import { proposedDevice } from "./choices.ts";

const CURRENT = "setup/imports/current";
const [WHILE_AT_WORK, WHILE_WAITING] = [600, 10_000];

export interface Following {
  /** Undefined until Skerry has answered. */
  known?: CurrentImport;
  /** Why it has not. */
  silence?: RequestError;
  /** The name of a file whose import Skerry has forgotten, as by a restart. */
  lost?: string;
  /** The file that this page is sending. */
  sending?: { name: string; share: number };
  upload(file: File, site: string): Promise<void>;
  /** For the routes that answer with the current import. */
  post(route: string, body: object): Promise<void>;
  cancel(): Promise<void>;
}

export function useImport(): Following {
  const session = useSession();
  const [state, setState] = useState<Pick<Following, "known" | "silence" | "lost">>({});
  const [sending, setSending] = useState<Following["sending"]>();
  const [request, changes] = [useRef<XMLHttpRequest | undefined>(undefined), useRef(0)];
  const job = state.known?.current;

  const take = (known: CurrentImport) => (changes.current++, setState({ known }));
  async function look(): Promise<void> {
    const before = changes.current;
    try {
      const known = await session.ask<CurrentImport>(CURRENT, { isBackground: true });
      // A slow answer from before a change must not take its place.
      if (before !== changes.current) return;
      setState((last) => ({ known, lost: known.current ? undefined : unfinished(last.known?.current) ?? last.lost }));
    } catch (error) {
      setState((last) => ({ ...last, silence: error as RequestError }));
    }
  }
  const isBusy = Boolean(state.silence || (job && isAtWork(job.state)));
  useRepeated(look, WHILE_AT_WORK, isBusy && !sending);
  useRepeated(look, WHILE_WAITING, !isBusy && !sending);
  useEffect(() => {
    if (!sending) return;
    const warn = (event: Event) => event.preventDefault();
    addEventListener("beforeunload", warn);
    return () => removeEventListener("beforeunload", warn);
  }, [Boolean(sending)]);

  async function post(route: string, body: object): Promise<void> {
    try {
      take(await session.ask<CurrentImport>(route, { body }));
    } catch (error) {
      // It may have been done, with only the answer lost.
      await look();
      throw error;
    }
  }

  return {
    ...state,
    sending,
    post,
    async upload(file, site) {
      // A browser does not show a refusal that comes while it is still sending, so the usual ones are found first.
      const known = await session.ask<CurrentImport>(CURRENT);
      take(known);
      if (unfinished(known.current)) throw new RequestError("Another import is under way.", 409);
      if (file.size > known.maxBytes) throw tooLarge(file, known.maxBytes);
      const query = new URLSearchParams({ site, name: file.name, device: proposedDevice(file.name) ?? "" });
      const show = (share: number) => setSending({ name: file.name, share });
      show(0);
      try {
        const answer = await send(request.current = new XMLHttpRequest(), `api/v1/setup/imports?${query}`, file, show);
        if (answer) take(answer);
      } finally {
        request.current = undefined;
        setSending(undefined);
      }
    },
    async cancel() {
      const own = request.current;
      own?.abort();
      await post(`${CURRENT}/cancel`, { revision: own ? undefined : job?.revision });
    },
  };
}

const unfinished = (job?: ImportJob) => job && !hasEnded(job.state) ? job.name : undefined;

export function sizeInWords(bytes: number): string {
  return bytes >= 2 ** 30 ? `${Number((bytes / 2 ** 30).toFixed(2))} GiB` : `${Math.floor(bytes / 2 ** 20)} MiB`;
}

function tooLarge({ name }: File, maxBytes: number): RequestError {
  const advice = "Pack it with gzip, or export it in parts.";
  return new RequestError(`${name} is larger than the ${sizeInWords(maxBytes)} that Skerry can take. ${advice}`, 413);
}

/** Unlike fetch, this tells how far it has come. Gives undefined if it was aborted. */
function send(
  request: XMLHttpRequest,
  address: string,
  file: File,
  onProgress: (share: number) => void,
): Promise<CurrentImport | undefined> {
  return new Promise((resolve, reject) => {
    request.open("POST", address);
    request.responseType = "json";
    request.setRequestHeader("content-type", "application/octet-stream");
    request.upload.onprogress = ({ loaded, total }) => onProgress(loaded / (total || 1));
    request.onabort = () => resolve(undefined);
    request.onload = request.onerror = () => {
      const { status, response } = request;
      if (status === 200 && response) return resolve(response);
      const guess = status === 413
        ? "A proxy in front of Skerry does not let so large a file through."
        : "The file did not arrive. Check your connection, and choose it again.";
      reject(new RequestError(response?.error ?? guess, status));
    };
    request.send(file);
  });
}
