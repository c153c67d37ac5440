// What the owner has picked to add, on its way from a scan or the list of models to its form.
import { toName } from "../../model/reading.ts";
import { draftOf, keepDraft } from "./drafts.ts";
import { goTo } from "./route.ts";
import { withoutSecrets } from "./shapes.ts";
import { type Entry, entryOf, freeId } from "./values.ts";

export interface Pick {
  title: string;
  source: Entry;
  advice?: string;
}

export const NEW_DEVICE = "new device";

export function pickDevice(pick: Pick): void {
  keepDraft("pick", pick, { ...pick, source: entryOf(withoutSecrets({}, pick.source)) });
  keepDraft(NEW_DEVICE, undefined);
  goTo("new-device");
}

export const pickedDevice = (): Pick | undefined => draftOf<Pick>("pick");
export const forgetPick = (): void => keepDraft("pick", undefined);

/** Short enough for a source whose id begins the names of its devices. `site` is the totals' own. */
export function proposedId(name: string, taken: string[]): string {
  return freeId(toName(name).slice(0, 28).replace(/_+$/, "") || "device", [...taken, "site"]);
}
