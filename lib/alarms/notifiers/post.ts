import { request, statusProblem } from "../../transport/http.ts";
import { DeliveryError } from "./letter.ts";

export async function post(
  url: string,
  json: object,
  { headers, token }: { headers?: Record<string, string>; token?: string },
  signal: AbortSignal,
): Promise<void> {
  const { status, retryAfter } = await request(url, { json, headers, token, signal });
  if (status >= 300) {
    throw new DeliveryError(statusProblem(status), {
      answered: true,
      rejected: [400, 413, 422].includes(status),
      retryAfter,
    });
  }
}
