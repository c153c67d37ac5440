// What tells one machine from another. A site id, a token and every file can be copied, so most of it is none of those.
import * as z from "zod";
import { shortHash } from "../../util/hash.ts";

const BOOTS_KEPT = 16;

const mark = z.string().max(64);
const boots = z.object({ count: z.int().min(0), recent: z.array(mark).max(BOOTS_KEPT) });

export const machineMarks = z.object({
  /** From the serial number, where the board has one. */
  board: mark.optional(),
  /** From when the data folder was made, which a copy of its files does not keep. */
  folder: mark.optional(),
  boot: mark.optional(),
  /** The boots that its spool has on disk. An image of a card shares those up to the day when it was made. */
  boots: boots.optional(),
});

export type Boots = z.infer<typeof boots>;
/** `instance` is the spool's random id, and all that the first release tells of itself. */
export type Marks = z.infer<typeof machineMarks> & { instance: string };

export function isSameMachine(known: Marks, seen: Marks): boolean {
  if (known.board && seen.board) return known.board === seen.board;
  if (known.folder && seen.folder) {
    if (known.folder !== seen.folder) return false;
    if (known.boot && known.boot === seen.boot) return true;
  }
  return known.instance === seen.instance && continues(known.boots, seen.boots);
}

function continues(known?: Boots, seen?: Boots): boolean {
  if (!known?.count || !seen) return true;
  const since = seen.count - known.count;
  return since >= BOOTS_KEPT || (since >= 0 && seen.recent.at(-1 - since) === known.recent.at(-1));
}

export function withBoot(boots: Boots | undefined, boot: string): Boots {
  const { count, recent } = boots ?? { count: 0, recent: [] };
  const mark = shortHash(boot);
  return recent.at(-1) === mark
    ? { count, recent }
    : { count: count + 1, recent: [...recent, mark].slice(-BOOTS_KEPT) };
}

/** The marks of this machine that are in no file. */
export function placeMarks(dataFolder: string): Pick<Marks, "board" | "folder"> {
  return { board: hashOf(boardSerial), folder: hashOf(() => folderOrigin(dataFolder)) };
}

function boardSerial(): string | undefined {
  // The installed command reads it for us.
  const serial = Deno.env.get("SKERRY_BOARD_ID") ??
    /^Serial\s*: (\w+)/m.exec(Deno.readTextFileSync("/proc/cpuinfo"))?.[1];
  // Boards without one give a row of zeros.
  return serial?.replace(/^0+/, "");
}

function folderOrigin(folder: string): string {
  return String(Deno.statSync(folder).birthtime?.getTime() || Deno.realPathSync(folder));
}

function hashOf(read: () => string | undefined): string | undefined {
  try {
    const text = read();
    return text ? shortHash(text) : undefined;
  } catch {
    return undefined;
  }
}
