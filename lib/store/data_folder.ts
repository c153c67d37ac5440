import { isSiteId } from "../model/reading.ts";
import { Refusal } from "../util/errors.ts";
import { exists, listFolder } from "../util/files.ts";

/** The history of the site that this machine is at. */
export function historyPath(folder: string): string {
  return `${folder}/history.db`;
}

/** The history of a site that sends to this display. */
export function remoteHistoryPath(folder: string, site: string): string {
  return `${folder}/sites/${site}.db`;
}

/** Scratch files of imports into a history. It is emptied when Skerry opens that history. */
export function importScratchPath(history: string): string {
  return `${history}.imports`;
}

/** What a display keeps beside a site's history: its machine, one accepted in its place, and what was deleted. */
export function linkStatePath(folder: string, site: string, name: "machine" | "accepted" | "forgotten"): string {
  return `${folder}/sites/${site}.${name}.json`;
}

export function remoteSiteIds(folder: string): string[] {
  return listFolder(`${folder}/sites`).filter((name) => name.endsWith(".db")).map((name) => name.slice(0, -3)).filter(
    isSiteId,
  );
}

/** Small files that Skerry keeps beside history, and that a backup holds. */
export const STATE_FILES = ["identities", "alarms"] as const;
export type StateName = typeof STATE_FILES[number];

export function statePath(folder: string, name: StateName): string {
  return `${folder}/${name}.json`;
}

/** The state files that a backup holds, by their paths within the data folder. */
export function stateFiles(folder: string): string[] {
  const ofSites = ["sites", "state"].flatMap((part) =>
    listFolder(`${folder}/${part}`).map((name) => `${part}/${name}`)
  );
  return [...listFolder(folder), ...ofSites].filter(isStateFile);
}

export function isStateFile(path: string): boolean {
  const ofSite = /^sites\/([^/]+)\.(?:machine|forgotten)\.json$|^state\/([^/]+)\.privacy\.json$/.exec(path);
  return [...STATE_FILES, "privacy", "totals"].some((name) => path === `${name}.json`) ||
    isSiteId(ofSite?.[1] ?? ofSite?.[2] ?? "");
}

/** What is kept for one site and can be had again: a source's alarms, a display's own about it, or its forecast. */
export function siteStatePath(folder: string, site: string, name: "alarms" | "mirror" | "forecast"): string {
  return `${folder}/state/${site}.${name}.json`;
}

/** Which metrics have proved private. Without `site`, those of the own site, whose id may change. */
export function privacyPath(folder: string, site?: string): string {
  return site ? `${folder}/state/${site}.privacy.json` : `${folder}/privacy.json`;
}

/** Alarm messages that wait to be sent. A backup leaves them out, or restoring it would send them again. */
export function outboxPath(folder: string): string {
  return `${folder}/outbox.json`;
}

/** Where the anchor lies. A backup leaves it out, since the boat has moved on by the time that it is restored. */
export function anchorPath(folder: string): string {
  return `${folder}/anchor.json`;
}

/** Each control's state, hours and runs. A backup leaves it out, or restoring one could arm a generator. */
export function controlsPath(folder: string): string {
  return `${folder}/controls.json`;
}

/** The relays that controls have closed. A backup leaves it out, since they are open by the time that it is restored. */
export function relaysPath(folder: string): string {
  return `${folder}/relays.json`;
}

/** What the totals have learnt about the site, such as which battery is the main one. */
export function totalsPath(folder: string): string {
  return `${folder}/totals.json`;
}

export function commandsPath(folder: string): string {
  return `${folder}/commands.jsonl`;
}

/** Where sources record their raw input. */
export function rawPath(folder: string): string {
  return `${folder}/raw`;
}

export function spoolPath(folder: string): string {
  return `${folder}/spool`;
}

/** How far a standalone site has come in refilling its display, and what that has cost today. */
export function refillPath(folder: string): string {
  return `${folder}/refill.json`;
}

/** The history files in a data folder, by their paths within it. */
export function historyFiles(folder: string): string[] {
  return [...exists(historyPath(folder)) ? ["history.db"] : [], ...remoteSiteIds(folder).map((id) => `sites/${id}.db`)];
}

/**
 * Claims the data folder for this process until the result is disposed of. The system drops the claim when the
 * process dies, however it dies. A folder that cannot be written to needs no claim, and gets an empty one.
 */
export function lockDataFolder(folder: string): Disposable {
  const path = `${folder}/lock`;
  let file: Deno.FsFile;
  try {
    Deno.mkdirSync(folder, { recursive: true });
    file = Deno.openSync(path, { write: true, create: true });
  } catch {
    return { [Symbol.dispose]() {} };
  }
  if (!file.tryLockSync(true)) {
    file.close();
    const holder = /^\d+/.exec(Deno.readTextFileSync(path))?.[0];
    throw new Refusal(
      `The data folder ${folder} is already in use by another Skerry${holder ? ` (process ${holder})` : ""}. ` +
        `Stop that one first, or set SKERRY_DATA to another folder.`,
    );
  }
  try {
    file.truncateSync();
    file.writeSync(new TextEncoder().encode(`${Deno.pid}\n`));
  } catch {
    // On a full disk the lock holds all the same; only the hint is missing.
  }
  return file;
}
