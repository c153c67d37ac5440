// The frame of an NMEA 0183 sentence, read and written.
import { MAX_LINE_LENGTH } from "../marine/line_splitter.ts";

export interface Sentence {
  /** Empty for a proprietary sentence, whose whole address is its type. */
  talker: string;
  type: string;
  fields: string[];
  hasChecksum: boolean;
  /** From its tag block, if that is whole. */
  tags: Record<string, string>;
  /** Without the tag block, and with a checksum. */
  text: string;
}

function checksumOf(body: string): string {
  let sum = 0;
  for (let i = 0; i < body.length; i++) sum ^= body.charCodeAt(i);
  return sum.toString(16).toUpperCase().padStart(2, "0");
}

export function formatSentence(address: string, fields: (string | number | undefined)[]): string {
  const body = [address, ...fields].join(",");
  return `$${body}*${checksumOf(body)}`;
}

/** What comes before the sentence, such as NULs or a logger's time, is passed over. */
export function parseSentence(line: string): Sentence | { problem: string } {
  if (line.length > MAX_LINE_LENGTH) return { problem: `It is longer than the limit of ${MAX_LINE_LENGTH} characters` };
  const start = line.search(/[$!][A-Z0-9]{4,10}[,*]/);
  if (start < 0) return { problem: "This is not an NMEA 0183 sentence" };
  const [body, checksum, ...more] = line.slice(start + 1).replaceAll("\0", "").trimEnd().split("*");
  const expected = checksumOf(body);
  // Some receivers add fields of their own after the checksum.
  if (checksum !== undefined && (more.length || checksum.split(",")[0].toUpperCase() !== expected)) {
    return { problem: "Its checksum is wrong" };
  }
  if (/[^ -~]/.test(body) || (checksum === undefined && /[$!]/.test(body))) return { problem: "It is garbled" };
  const [address, ...fields] = body.split(",");
  const talker = address.startsWith("P") || address === "STALK" ? "" : address.slice(0, 2);
  return {
    talker,
    type: address.slice(talker.length),
    fields,
    hasChecksum: checksum !== undefined,
    tags: tagsOf(line.slice(0, start)),
    text: `${line[start]}${body}*${expected}`,
  };
}

/** A damaged tag block costs only its tags. The sentence has a checksum of its own. */
function tagsOf(prefix: string): Sentence["tags"] {
  const [, body, checksum] = /\\([^\\*]*)\*(\w\w)\\$/.exec(prefix) ?? [];
  if (!body || checksumOf(body) !== checksum.toUpperCase()) return {};
  return Object.fromEntries(body.split(",").filter((tag) => tag[1] === ":").map((tag) => [tag[0], tag.slice(2)]));
}

/** Null for an empty field, and for such as `-1.-3`. */
export function numberIn(field: string | undefined): number | null {
  return field && /^ *[+-]?(\d{1,12}(\.\d*)?|\.\d+) *$/.test(field) ? Number(field) + 0 : null;
}
