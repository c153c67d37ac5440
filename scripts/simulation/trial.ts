import type { Failure, Line, Stage } from "./stage.ts";

/** What a simulated site is held to. */
export const WORLDS = ["relays", "numbers"] as const;

export interface Trial {
  seed: number;
  hours: number;
  world?: typeof WORLDS[number];
  /** The kinds of mishap. By default the seed chooses. */
  only?: string[];
}

export interface Outcome extends Trial {
  /** Milliseconds that the site has lived. */
  lived: number;
  counts: Record<string, number>;
  story: Line[];
  failure?: Failure & { config: string };
}

/** Lets a stage's time run to its end. An error that nothing catches is a failure. */
export async function play(stage: Stage, trial: Trial, configText: () => string): Promise<Outcome> {
  const onRejection = (event: PromiseRejectionEvent) => {
    event.preventDefault();
    stage.fail("throws", event.reason?.stack ?? String(event.reason));
  };
  addEventListener("unhandledrejection", onRejection);
  await stage.time.run().catch((error) => stage.fail("throws", error.stack));
  removeEventListener("unhandledrejection", onRejection);
  const { time, counts, story, failure } = stage;
  return { ...trial, lived: time.now, counts, story, failure: failure && { ...failure, config: configText() } };
}
