// Asks Skerry to look for devices.
import { useState } from "preact/hooks";
import type { ScanAnswer } from "../../model/setup_help.ts";
import { type Action, useAction } from "./requests.ts";
import { RequestError, type Session, UNREACHABLE, useSession } from "./session.ts";

/** By address, so that Back from a form shows the list again without a new scan. */
const answers = new Map<string, ScanAnswer>();

/** Whole addresses, by what is left of them without their login. */
const withLogins = new Map<string, string>();

/** The address by which to name a scan. A password must stay out of the browser's history. */
export function scanName(address: string): string {
  const name = address.replace(/(?<=:\/\/).*@/, "");
  withLogins.set(name, address);
  answers.delete(name);
  return name;
}

async function scan(
  session: Session,
  address: string,
  signal: AbortSignal,
  onProgress: (text: string) => void,
): Promise<ScanAnswer> {
  const response = await session.fetch("scan", { body: address ? { address } : {}, signal, isStream: true });
  const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = "";;) {
    const { value } = await reader.read().catch(() => ({ value: undefined }));
    if (value === undefined) throw new RequestError(UNREACHABLE);
    const lines = (rest + value).split("\n");
    rest = lines.pop()!;
    for (const line of lines.filter(Boolean).map((line) => JSON.parse(line))) {
      if (line.error) throw new RequestError(line.error, 400);
      if (line.found) return line;
      onProgress(line.progress);
    }
  }
}

export interface Scanning extends Omit<Action, "run"> {
  answer?: ScanAnswer;
  progress?: string;
  start(): void;
}

/** An empty address means what is nearby. */
export function useScan(address: string): Scanning {
  const [session, { run, ...action }] = [useSession(), useAction()];
  const [progress, setProgress] = useState<string>();
  return {
    ...action,
    progress,
    answer: answers.get(address),
    start: () =>
      run(async (signal) => {
        answers.delete(address);
        setProgress(undefined);
        answers.set(address, await scan(session, withLogins.get(address) ?? address, signal, setProgress));
      }),
  };
}
