/**
 * Browsers take Brotli only over HTTPS, so a LAN gets gzip, and Deno's own is its weakest. This is half the size.
 * Only for what a first visit fetches: it is too slow for a year of history.
 */
export function gzipped(response: Response, { headers, method }: Request): Response {
  const accepted = headers.get("accept-encoding") ?? "";
  if (!response.body || method === "HEAD" || !/\bgzip\b(?!;q=0)/.test(accepted) || /\bbr\b/.test(accepted)) {
    return response;
  }
  const packed = new Response(response.body.pipeThrough(new CompressionStream("gzip")), response);
  packed.headers.set("content-encoding", "gzip");
  packed.headers.set("vary", "accept-encoding");
  return packed;
}
