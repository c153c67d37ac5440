/** Time as the product sees it. Tests pass in one they can move. */
export interface Clock {
  /** Unix milliseconds. May step either way: a Pi has no battery clock. */
  now(): number;
  /** Milliseconds that only run forward. Ages and timeouts use these. */
  monotonic(): number;
  /** Like `monotonic`, but it also runs while the machine sleeps, and is only good to a second. */
  uptime(): number;
  /** Calls back once after `ms`. Returns a function that cancels. */
  after(ms: number, callback: () => void): () => void;
}

export const systemClock: Clock = {
  now: () => Date.now(),
  monotonic: () => performance.now(),
  uptime: () => Deno.osUptime() * 1000,
  after(ms, callback) {
    const timer = setTimeout(callback, ms);
    return () => clearTimeout(timer);
  },
};

/** Calls back every `ms` until the returned function is called. */
export function every(clock: Clock, ms: number, callback: () => void): () => void {
  let cancel = clock.after(ms, function beat() {
    cancel = clock.after(ms, beat);
    callback();
  });
  return () => cancel();
}

/** Waits `ms`, or less if `signal` aborts. */
export function sleep(clock: Clock, ms: number, signal?: AbortSignal): Promise<void> {
  if (signal?.aborted) return Promise.resolve();
  return new Promise((resolve) => {
    const wake = () => {
      cancel();
      signal?.removeEventListener("abort", wake);
      resolve();
    };
    const cancel = clock.after(ms, wake);
    signal?.addEventListener("abort", wake);
  });
}

/**
 * Runs `work` now and then at every whole multiple of `interval` on the wall clock, until `signal` aborts.
 * Runs never overlap. One that overruns is followed at once by the next, and missed beats are not made up.
 */
export async function onEveryBeat(
  clock: Clock,
  interval: number,
  signal: AbortSignal,
  work: () => Promise<void>,
): Promise<void> {
  const currentBeat = () => Math.floor(clock.now() / interval);
  while (!signal.aborted) {
    const beat = currentBeat();
    await work();
    // A loop, because a timer may fire a moment early.
    while (!signal.aborted && currentBeat() === beat) await sleep(clock, interval - clock.now() % interval, signal);
  }
}
