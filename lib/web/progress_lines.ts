import { InputError, Refusal, StatusError } from "../util/errors.ts";
import type { Log } from "../util/log.ts";

type Work = (progress: (text: string) => void, hungUp: AbortSignal) => Promise<object>;

/** Lines of progress that wait for a slow reader. Further ones are left out. */
const MAX_UNREAD = 100;

/**
 * Answers with a line of JSON for each step, and then with the result or `{error}`. What fails before its first step
 * is thrown, and so gets its own status.
 */
export function withProgress(work: Work, hungUp: AbortSignal, log: Log): Promise<Response> {
  const { promise: answer, resolve, reject } = Promise.withResolvers<Response>();
  const cancelled = new AbortController();
  let lines!: ReadableStreamDefaultController<Uint8Array>;
  let hasBegun = false;
  const body = new ReadableStream<Uint8Array>({
    start: (controller) => void (lines = controller),
    cancel: () => cancelled.abort(),
  });
  const headers = {
    "content-type": "application/x-ndjson",
    "cache-control": "no-store, no-transform",
    "x-accel-buffering": "no",
  };
  const send = (line: object) => {
    if (!hasBegun) resolve(new Response(body, { headers }));
    hasBegun = true;
    if (!cancelled.signal.aborted) lines.enqueue(new TextEncoder().encode(`${JSON.stringify(line)}\n`));
  };
  const fail = (error: Error) => {
    if (!hasBegun) return reject(error);
    const isWorded = [InputError, Refusal, StatusError].some((kind) => error instanceof kind);
    if (!isWorded) log(`A request failed: ${error.stack}`);
    send({ error: isWorded ? error.message : "Skerry failed to answer this. The cause is in its log." });
  };
  const progress = (text: string) => void (lines.desiredSize! > -MAX_UNREAD && send({ progress: text }));
  work(progress, AbortSignal.any([hungUp, cancelled.signal])).then(send, fail)
    .finally(() => cancelled.signal.aborted || lines.close());
  return answer;
}
