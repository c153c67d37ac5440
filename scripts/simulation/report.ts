import { DAY } from "../../lib/util/duration.ts";
import type { Line } from "./stage.ts";
import type { Outcome } from "./trial.ts";

const STORY_LINES = 25;

function lineOf({ at, text }: Line): string {
  return `  ${at >= DAY ? `${Math.floor(at / DAY)}d ` : ""}${new Date(at).toISOString().slice(11, 23)}  ${text}`;
}

/** Times count from the site's first start. */
export function storyOf({ seed, hours, world = "relays", only, story, failure }: Outcome, isWhole: boolean): string {
  const replay = `deno task simulate --seed ${seed} --hours ${hours} --world ${world}${
    only ? ` --only ${only}` : ""
  } --story`;
  return [
    `Seed ${seed} ${failure ? `fails (${failure.rule}): ${failure.text}` : "passes."}`,
    ...(isWhole ? story : story.slice(-STORY_LINES)).map(lineOf),
    ...failure ? [lineOf(failure), `  Config: ${failure.config}`, `  Replay: ${replay}`] : [],
  ].join("\n");
}

export class Tally {
  failed = 0;
  #sites = 0;
  #lived = 0;
  #counts = new Map<string, number>();

  add({ lived, counts, failure }: Outcome): void {
    this.#sites++;
    this.#lived += lived;
    this.failed += Number(Boolean(failure));
    for (const [what, count] of Object.entries(counts)) this.#counts.set(what, (this.#counts.get(what) ?? 0) + count);
  }

  toString(): string {
    return [
      ...[...this.#counts].sort().map(([what, count]) => `${String(count).padStart(9)}  ${what}`),
      `${this.#sites} sites, ${(this.#lived / DAY).toFixed(1)} site-days, ${this.failed} failed`,
    ].join("\n");
  }
}
