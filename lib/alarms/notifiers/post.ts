import { request, statusProblem } from "../../transport/http.ts";
import { parseObject } from "../../util/json.ts";
import { DeliveryError } from "./letter.ts";

const MAX_ANSWER_BYTES = 2 ** 20;

export async function post(
  url: string,
  json: object,
  { headers, token }: { headers?: Record<string, string>; token?: string },
  signal: AbortSignal,
): Promise<void> {
  const { status, retryAfter } = await request(url, { json, headers, token, signal });
  if (status >= 300) throw refusalBy(status, retryAfter);
}

/** For a service that says in JSON how it went. Its words may repeat a key, so they are never passed on. */
export async function postForAnswer(
  root: string,
  path: string,
  json: object,
  signal: AbortSignal,
): Promise<{ status: number; answer: Record<string, unknown>; retryAfter?: number }> {
  const url = new URL(root);
  url.pathname = `${url.pathname.replace(/\/+$/, "")}/${path}`;
  const { text, ...rest } = await request(url.href, { json, maxBytes: MAX_ANSWER_BYTES, readsRefusal: true, signal });
  return { ...rest, answer: parseObject(text) ?? {} };
}

/** What a status means where nothing more is known. A 200 may be the login page of a marina's Wi-Fi. */
export function refusalBy(status: number, retryAfter?: number): DeliveryError {
  const problem = status < 300 ? "Something else answers in its place. Check the address." : statusProblem(status);
  return new DeliveryError(problem, { answered: true, rejected: [400, 413, 422].includes(status), retryAfter });
}
