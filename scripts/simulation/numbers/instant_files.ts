// The files are real. Deno's asynchronous calls would end at moments that no seed can replay, so they end at once.
import { replace } from "./replace.ts";

const { openSync, statSync } = Deno;
/** The settings are given to Skerry as texts, and it is told when they change. */
export const SETTINGS = "/simulated/skerry.yaml";
const NO_LOCK = { tryLockSync: () => true, truncateSync() {}, writeSync() {}, [Symbol.dispose]() {} };

const atOnce = (call: (...args: never[]) => unknown) => (...args: never[]) => Promise.try(call, ...args);

export function instantFiles(): Disposable {
  const calls = [
    "mkdir",
    "readFile",
    "readTextFile",
    "remove",
    "rename",
    "writeFile",
    "writeTextFile",
    "stat",
  ] as const;
  return replace(Deno, {
    ...Object.fromEntries(calls.map((name) => [name, atOnce(Deno[`${name}Sync`])])),
    async *readDir(path: string) {
      yield* Deno.readDirSync(path);
    },
    open: atOnce((path: string, options: Deno.OpenOptions) => {
      const file = openSync(path, options);
      const calls = ["read", "write", "seek", "stat", "truncate", "sync", "syncData"] as const;
      return Object.assign(
        file,
        Object.fromEntries(calls.map((name) => [name, atOnce(file[`${name}Sync`].bind(file))])),
      );
    }),
    // A process that is killed here cannot let go of its lock.
    openSync: (path: string, options?: Deno.OpenOptions) => path.endsWith("/lock") ? NO_LOCK : openSync(path, options),
    statSync: (path: string) => path === SETTINGS || path === ".env" ? { size: 0 } : statSync(path),
  });
}
