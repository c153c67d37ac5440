// Reads one file on a thread of its own: that can take minutes, in which Skerry goes on polling and recording.
import type { ImportReport } from "../model/imports.ts";
import { HistoryFile } from "../store/sqlite/history_file.ts";
import { fileProblem, InputError, Refusal } from "../util/errors.ts";
import { exists } from "../util/files.ts";
import { type FileToImport, rehearse, stageFile } from "./read_file.ts";

export interface Order {
  file: FileToImport;
  history: string;
  scratch: string;
}

export type News = { share: number } | { report: ImportReport } | { problem: string; isInput: boolean };

const tell = (news: News) => postMessage(news);

async function prepare({ file, history, scratch }: Order): Promise<ImportReport> {
  const snapshot = exists(history) ? new HistoryFile(history, "snapshot") : undefined;
  try {
    if (snapshot?.notes.damage?.recovering) {
      throw new Refusal("History is being recovered from a damaged file. Try again in a while.");
    }
    const damaged = await stageFile(file, snapshot, scratch, (share) => tell({ share: share / 2 }));
    const report = rehearse(snapshot, scratch, file, (share) => tell({ share: (1 + share) / 2 }));
    return { ...report, notes: [...report.notes, ...damaged.slice(0, 50).map((day) => `Left out is ${day}`)] };
  } finally {
    snapshot?.close();
  }
}

addEventListener("message", async (event) => {
  try {
    tell({ report: await prepare((event as MessageEvent<Order>).data) });
  } catch (error) {
    const isInput = error instanceof InputError;
    const problem = isInput || error instanceof Refusal
      ? error.message
      : `The file could not be read: ${fileProblem(error)}.`;
    tell({ problem, isInput });
  }
});
