import type { CaptureReader } from "./capture_reader.ts";
import { DESCRIPTORS } from "./source_types.ts";

/** @deprecated Import it from capture_reader.ts. */
export type { Finding } from "./capture_reader.ts";

/** A source's config, and the flags that its descriptor names. */
export type CaptureOptions = { id?: string; [option: string]: unknown };

/** By format, which is a type of source. Each loads its code when it is first read from. */
export const CAPTURE_READERS: Record<string, CaptureReader<CaptureOptions>> = {};
for (const { type, capture } of DESCRIPTORS) {
  if (!capture) continue;
  CAPTURE_READERS[type] = async function* (bytes, options) {
    yield* (await capture.load())(bytes, options as never);
  };
}
