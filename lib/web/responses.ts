/** @deprecated Import it from lib/viewers/streamed_answers.ts. */
export { eventStream, streamText } from "../viewers/streamed_answers.ts";

export function errorResponse(status: number, error: string, details?: object): Response {
  const headers: HeadersInit = status === 401
    ? { "www-authenticate": "Bearer" }
    : status === 429
    ? { "retry-after": "60" }
    : {};
  return Response.json({ error, ...details }, { status, headers });
}

/** Relative, so that it holds under a proxy's path prefix. */
export function redirect(location: string, headers: Record<string, string> = {}): Response {
  return new Response(null, { status: 303, headers: { location, ...headers } });
}

/** A file that a browser saves. `name` must need no quoting. */
export function download(body: BodyInit, name: string, type: string): Response {
  return new Response(body, {
    headers: {
      "content-type": type,
      "content-disposition": `attachment; filename="${name}"`,
      "cache-control": "no-store",
    },
  });
}
