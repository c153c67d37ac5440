import type { VNode } from "preact";
import { SITE } from "../model/reading.ts";
import type { SiteState } from "../model/state.ts";
import { useView } from "./view.ts";

export function isInDoubt({ model }: SiteState, metric: string): boolean {
  return Boolean(model?.doubts.some(({ totals }) => totals.some((total) => metric === `${SITE}.${total}`)));
}

/** Marks one of the site's totals while it may be wrong. Any other metric gets nothing. */
export function DoubtBadge({ metric }: { metric: string }): VNode | null {
  return isInDoubt(useView().state, metric) ? <span class="badge stale doubt">In doubt</span> : null;
}
