// What has been typed and not saved outlasts a reload, for as long as the tab is open.

const VERSION = 1;
/** With the secrets, which the tab's storage never gets. */
const inMemory = new Map<string, unknown>();
const keyOf = (name: string) => `skerry ${VERSION} ${location.pathname} ${name}`;

export function draftOf<T>(name: string): T | undefined {
  try {
    return inMemory.get(name) as T ?? JSON.parse(sessionStorage.getItem(keyOf(name)) ?? "null") ?? undefined;
  } catch {
    return undefined;
  }
}

/** Undefined forgets it. */
export function keepDraft<T>(name: string, draft: T | undefined, storable: T | undefined = draft): void {
  inMemory.set(name, draft);
  try {
    if (storable === undefined) sessionStorage.removeItem(keyOf(name));
    else sessionStorage.setItem(keyOf(name), JSON.stringify(storable));
  } catch {
    // Storage is full or forbidden, so the draft lasts only until a reload.
  }
}
