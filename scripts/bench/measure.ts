export interface Result {
  what: string;
  value: number;
  unit: string;
  against?: { name: string; value: number };
  /** An upper limit on the value, unless it says otherwise. */
  target?: { limit: number; ofRatio?: boolean; atLeast?: boolean };
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** The median milliseconds of `runs` calls. */
export async function timed(runs: number, work: (run: number) => unknown): Promise<number> {
  const times: number[] = [];
  for (let run = 0; run < runs; run++) {
    const start = performance.now();
    await work(run);
    times.push(performance.now() - start);
  }
  return median(times);
}

/** A process's resident memory in MiB: now, or at its peak. */
export function memoryOf(pid: number, field: "VmRSS" | "VmHWM" = "VmRSS"): number {
  return Number(new RegExp(`${field}:\\s+(\\d+)`).exec(Deno.readTextFileSync(`/proc/${pid}/status`))?.[1] ?? 0) / 1024;
}

export function folderBytes(path: string): number {
  return [...Deno.readDirSync(path)].reduce((sum, { name }) => sum + Deno.statSync(`${path}/${name}`).size, 0);
}

export function pause(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

/** Fetches to the end of the body, and gives its length. Throws unless the status is a success. */
export async function download(url: string, init?: RequestInit): Promise<number> {
  const response = await fetch(url, { ...init, headers: { "accept-encoding": "identity", ...init?.headers } });
  if (!response.ok) throw new Error(`${url}: ${response.status} ${await response.text()}`);
  let length = 0;
  for await (const chunk of response.body ?? []) length += chunk.length;
  return length;
}

/** Seconds of CPU that a process has used. */
export function cpuSecondsOf(pid: number): number {
  const fields = Deno.readTextFileSync(`/proc/${pid}/stat`).split(") ")[1].split(" ");
  return (Number(fields[11]) + Number(fields[12])) / 100;
}
