import type { StoreStatus, UncertainTime } from "../store/store.ts";

/** What an answer about a range of Unix milliseconds must own up to. Empty nearly always. */
export function historyNotes(
  { pruned, uncertain = [] }: StoreStatus,
  from: number,
  to: number,
): { pruned_before?: number; uncertain?: UncertainTime[] } {
  const overlapping = uncertain.filter((mark) => mark.from < to && mark.to > from);
  return {
    ...(pruned && from < pruned.before && { pruned_before: pruned.before }),
    ...(overlapping.length && { uncertain: overlapping }),
  };
}
