const CHUNK_CHARS = 32_000;

/** Server-sent events, with the headers that keep proxies from holding them back. */
export function eventStream(req: Request, open: () => ReadableStream<Uint8Array>, caching = "no-store"): Response {
  const headers = {
    "content-type": "text/event-stream",
    "cache-control": `${caching}, no-transform`,
    "x-accel-buffering": "no",
  };
  return new Response(req.method === "HEAD" ? null : open(), { headers });
}

/**
 * Sends text as fast as the client takes it, and no faster. The start is produced first, so that an early failure
 * gets a proper error; a later one breaks the connection, so that half an answer never passes for a whole one.
 */
export async function streamText(parts: AsyncGenerator<string>, headers: HeadersInit): Promise<Response> {
  const encoder = new TextEncoder();
  const nextChunk = async () => {
    let text = "";
    while (text.length < CHUNK_CHARS) {
      const { value, done } = await parts.next();
      if (done) return { bytes: encoder.encode(text), done };
      text += value;
    }
    return { bytes: encoder.encode(text), done: false };
  };
  const first = await nextChunk();
  if (first.done) return new Response(first.bytes, { headers });
  const body = new ReadableStream<Uint8Array>({
    start: (stream) => stream.enqueue(first.bytes),
    async pull(stream) {
      const { bytes, done } = await nextChunk();
      if (bytes.length) stream.enqueue(bytes);
      if (done) stream.close();
    },
    cancel: async () => void await parts.return(undefined),
  });
  return new Response(body, { headers });
}
