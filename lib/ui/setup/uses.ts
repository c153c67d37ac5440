// Which devices a source gives, and what else in the config names them.
import { labelOf } from "../format.ts";
import { entriesOf, type Entry, entryOf, listOf, textOf, type Written } from "./values.ts";

/** A source's devices have its id, begin with it, or have the names that it gives them. */
export function sourceOfDevice(sources: Entry[], device: string): Entry | undefined {
  return sources.find(({ id, names }) => id === device || Object.values(entryOf(names)).includes(device)) ??
    sources.filter(({ id }) => device.startsWith(`${id}_`)).sort((a, b) =>
      textOf(b.id).length - textOf(a.id).length
    )[0];
}

export interface Uses {
  alarms: string[];
  /** It is the main battery. */
  isMain: boolean;
  /** The rest, in words. Only the owner can say what should become of these. */
  others: string[];
}

const SECTIONS = {
  writable: "the list of what may be switched",
  totals: "the totals",
  dashboard: "the dashboard's layout",
  outputs: "an output",
  boat: "the boat's settings",
};

function textsIn(value: Written | undefined): string[] {
  return typeof value === "string" ? [value] : Object.values(value ?? {}).flatMap(textsIn);
}

export function usesOf(config: Entry, id: string): Uses {
  const sources = entriesOf(config.sources);
  const isOwn = (device: string) => sourceOfDevice(sources, device)?.id === id;
  const namesMetric = (value: Written | undefined) =>
    textsIn(value).some((text) =>
      [...text.matchAll(/(?<![\w./@-])([a-z]\w*)\.[a-z]/g)].some(([, name]) => isOwn(name))
    );
  const using = (list: string) => entriesOf(config[list]).filter(namesMetric);
  const { main, battery, ignore, separate, sources: counted } = entryOf(config.totals);
  const isInTotals = [battery, ignore, separate, counted].flatMap(listOf).map(textOf).some(isOwn);
  return {
    alarms: using("alarms").map(({ id }) => textOf(id)),
    isMain: isOwn(textOf(main)),
    others: [
      ...using("controls").map(({ id }) => `the control “${labelOf(textOf(id))}”`),
      ...using("derived").map(({ metric }) => `the derived metric ${textOf(metric)}`),
      ...Object.entries(SECTIONS).filter(([key]) => key === "totals" ? isInTotals : namesMetric(config[key]))
        .map(([, words]) => words),
    ],
  };
}

export function inWords(items: string[]): string {
  return items.length > 1 ? `${items.slice(0, -1).join(", ")} and ${items.at(-1)}` : items.join("");
}
