import type { Store, StoreOptions, StoreStatus } from "./store.ts";

export type Method = Exclude<keyof Store, "status">;

/** A call to the storage thread. `open` comes first for each path. */
export type Call =
  & { id: number; path: string }
  & (
    | { method: "open"; args: [StoreOptions] }
    | { method: Method; args: unknown[] }
  );

/** An answer to call `id`, a new status, or both. */
export interface Answer {
  path: string;
  id?: number;
  result?: unknown;
  error?: { name: string; message: string };
  status?: StoreStatus;
}
