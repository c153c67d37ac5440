import { matchesPattern } from "../units.ts";

export const MAX_PATTERNS = 200;

/** The owner's say on what visitors see. Each entry is a metric, or a pattern with `*`. */
export interface PrivacyRules {
  hide: string[];
  show: string[];
}

export const NO_RULES: PrivacyRules = { hide: [], show: [] };

/**
 * Only a metric's own name makes it `show` whatever it holds. A pattern under `show` merely has it `spared` by `hide`, so
 * that `house.*` does not give away an address that the device begins to send.
 */
export type Ruling = "hide" | "show" | "spared" | undefined;

/** The closest entry decides, and `hide` wins a tie. */
export function rulingOn({ hide, show }: PrivacyRules, metric: string): Ruling {
  const closeness = (pattern: string) => pattern === metric ? Infinity : pattern.replaceAll("*", "").length;
  const [hidden, shown] = [hide, show].map((patterns) =>
    Math.max(-1, ...patterns.filter((pattern) => matchesPattern(pattern, metric)).map(closeness))
  );
  return hidden >= 0 && hidden >= shown ? "hide" : shown === Infinity ? "show" : shown >= 0 ? "spared" : undefined;
}

/** The rules of a display and of its source hold side by side, and what either hides is hidden. */
export function jointRuling(all: PrivacyRules[], metric: string): Ruling {
  const rulings = all.map((rules) => rulingOn(rules, metric));
  return (["hide", "show", "spared"] as const).find((ruling) => rulings.includes(ruling));
}

/**
 * What `own.hide` lacks for a device's hidden quantities to stay hidden under a new id. One that `show` lists by its
 * new name is meant to be seen.
 */
export function entriesToKeepHidden(
  { own, told }: { own: PrivacyRules; told: PrivacyRules },
  { old, id }: { old: string; id: string },
  quantities: string[],
): string[] {
  const uncovered = quantities.filter((name) => jointRuling([own, told], `${old}.${name}`) === "hide")
    .map((name) => `${id}.${name}`).filter((metric) => (jointRuling([own, told], metric) ?? "spared") === "spared");
  const renamed = [...own.hide, ...told.hide].filter((entry) => entry.startsWith(`${old}.`))
    .map((entry) => id + entry.slice(old.length));
  const entryFor = (metric: string) =>
    renamed.find((entry) => rulingOn({ hide: [entry], show: own.show }, metric) === "hide") ?? metric;
  return [...new Set(uncovered.map(entryFor))];
}

export function joinRules(...all: (PrivacyRules | undefined)[]): PrivacyRules {
  return { hide: all.flatMap((rules) => rules?.hide ?? []), show: all.flatMap((rules) => rules?.show ?? []) };
}
