import { historyPath, lockDataFolder } from "../store/data_folder.ts";
import { finish, HistoryFile } from "../store/sqlite/history_file.ts";
import { isDamage } from "../store/sqlite/records.ts";
import { fileProblem, InputError, Refusal } from "../util/errors.ts";
import { exists } from "../util/files.ts";

/** Runs `read` on an unchanging view of history, even while Skerry is running. */
export function readingHistory<T>(dataFolder: string, read: (file: HistoryFile) => Promise<T>): Promise<T> {
  const path = historyPath(dataFolder);
  if (!exists(path)) throw new Refusal(`There is no history in ${dataFolder}. Check SKERRY_DATA.`);
  return explained(path, async () => {
    using file = whole(new HistoryFile(path, "snapshot"));
    return await read(file);
  });
}

/** Runs `change` as one transaction: if it throws, or the power fails, history is as it was. Skerry must be stopped. */
export function changingHistory<T>(dataFolder: string, change: (file: HistoryFile) => T | Promise<T>): Promise<T> {
  const path = historyPath(dataFolder);
  return explained(path, async () => {
    using _lock = lockDataFolder(dataFolder);
    using file = whole(new HistoryFile(path));
    finish(file.seal());
    file.records.begin();
    const result = await change(file);
    file.records.commit();
    return result;
  });
}

function whole(file: HistoryFile): HistoryFile {
  if (!file.notes.damage?.recovering) return file;
  file.close();
  throw new Refusal("History is being recovered from a damaged file. Let Skerry run until it says that it is done.");
}

async function explained<T>(path: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (isDamage(error)) {
      throw new Refusal(
        `${path} is damaged. Start Skerry and query this range: it keeps the file, and recovers what it can.`,
      );
    }
    const fromDisk = (error as { code?: string }).code === "ERR_SQLITE_ERROR" || /os error/.test(String(error));
    if (!fromDisk || error instanceof InputError || error instanceof Deno.errors.BrokenPipe) throw error;
    throw new Refusal(`${path} could not be worked on: ${fileProblem(error)}. History is as it was.`);
  }
}
