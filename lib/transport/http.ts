// Requests to other people's web services. Their addresses hold keys, so no error repeats one, or what a server said.
import { VERSION } from "../version.ts";
import { TransportError } from "./byte_stream.ts";
import { explainConnectFailure } from "./tcp.ts";
import { asHeaderValue } from "../util/header.ts";

/** Long enough for a satellite link. */
const TIMEOUT = 15_000;

export interface Request {
  /** Makes it a POST. */
  json?: unknown;
  /** So does this, with its content type among the headers. */
  body?: string;
  method?: string;
  headers?: Record<string, string>;
  /** A bearer token. */
  token?: string;
  /** How much of the answer's body to take. By default it is not read. */
  maxBytes?: number;
  /** Takes the body of an error too. */
  readsRefusal?: boolean;
  signal: AbortSignal;
}

/** Rejects with a TransportError. A redirect is not followed, since it would take the secrets along. */
export async function request(
  address: string,
  { json, body = JSON.stringify(json), method = body ? "POST" : "GET", ...rest }: Request,
): Promise<{ status: number; text: string; retryAfter?: number }> {
  const { headers: extra, token, maxBytes, readsRefusal, signal } = rest;
  const url = new URL(address);
  const headers = new Headers({ "user-agent": `Skerry/${VERSION}` });
  if (json !== undefined) headers.set("content-type", "application/json");
  if (url.username || url.password) {
    const login = `${url.username}:${url.password}`.replace(
      /%([0-9a-f]{2})/gi,
      (_, hex) => String.fromCharCode(parseInt(hex, 16)),
    );
    headers.set("authorization", `Basic ${btoa(login)}`);
    url.username = url.password = "";
  }
  if (token) headers.set("authorization", `Bearer ${asHeaderValue(token)}`);
  for (const [name, value] of Object.entries(extra ?? {})) headers.set(name, asHeaderValue(value));

  const attempt = new AbortController();
  const timer = setTimeout(() => attempt.abort(), TIMEOUT);
  signal.addEventListener("abort", () => attempt.abort(), { signal: attempt.signal });
  if (signal.aborted) attempt.abort();
  try {
    const response = await fetch(url, {
      method,
      headers,
      body,
      redirect: "manual",
      signal: attempt.signal,
    });
    const retryAfter = 1000 * Number(response.headers.get("retry-after")) || undefined;
    const isWanted = response.ok || readsRefusal;
    const text = maxBytes && isWanted ? await readUpTo(response, maxBytes) : (await response.body?.cancel(), "");
    return { status: response.status, text, retryAfter };
  } catch (error) {
    if (error instanceof TransportError) throw error;
    throw new TransportError(attempt.signal.aborted ? `No answer within ${TIMEOUT / 1000} s` : explain(error));
  } finally {
    clearTimeout(timer);
    attempt.abort();
  }
}

async function readUpTo({ body }: Response, maxBytes: number): Promise<string> {
  const decoder = new TextDecoder();
  let [text, size] = ["", 0];
  for await (const chunk of body ?? []) {
    if ((size += chunk.length) > maxBytes) {
      throw new TransportError(`The answer is larger than the limit of ${maxBytes / 2 ** 20} MiB`);
    }
    text += decoder.decode(chunk, { stream: true });
  }
  return text;
}

function explain(error: unknown): string {
  const causes = `${error} ${(error as Error).cause}`.replace(/https?:\/\/\S+/g, "");
  if (/certificate/i.test(causes)) return "Its TLS certificate is not valid, or this machine's clock is far off";
  if (/dns|lookup/i.test(causes)) return "Its name cannot be looked up. Is the internet down?";
  return explainConnectFailure(/refused/i.test(causes) ? "ECONNREFUSED" : causes);
}

export function statusProblem(status: number): string {
  const advice = status < 400
    ? "It has moved; give the new address."
    : status === 401 || status === 403
    ? "Check the token or key."
    : status === 404
    ? "Check the address."
    : status === 429
    ? "It has had too many requests."
    : "";
  return `It answers with HTTP ${status}. ${advice}`.trim();
}
