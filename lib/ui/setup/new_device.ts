// What the owner has picked to add, on its way from a scan or the list of models to its form.
import { toName } from "../../model/reading.ts";
import type { Supported } from "../../sources/descriptor.ts";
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

/** What a model is called until its owner names it: its make, and the model too where that is one and short. */
export function nameOfModel({ make, models }: Supported): string {
  if (make === "Any make") return models.split(",")[0];
  const [first, second] = make.split(/, | and /);
  return !second && models.length <= 16 && !/,|^(A|The) /.test(models) ? `${make} ${models}` : first;
}

/** "Victron", or else "Victron 2" and so on. */
export function freeName(wanted: string, taken: string[]): string {
  let name = wanted;
  for (let n = 2; taken.includes(name); n++) name = `${wanted} ${n}`;
  return name;
}
