// The operations that import a file into history, and take it back.
import type { Operation } from "./operation.ts";
import { pathText, text } from "./parameters.ts";

export const IMPORT_OPERATIONS = {
  getImports: {
    route: "GET /setup/imports",
    summary: "The imports that history holds, and its devices",
    access: "setup",
    ofSite: true,
    answer: "Imports",
  },
  uploadImport: {
    route: "POST /setup/imports",
    summary: "Send a file, which is then read for its report",
    access: "setup",
    ofSite: true,
    parameters: {
      name: text("What to call the file."),
      device: text("The device for columns that name none."),
    },
    file: "application/octet-stream",
    answer: "CurrentImport",
  },
  getCurrentImport: {
    route: "GET /setup/imports/current",
    summary: "The import that is under way or has last ended, with its progress or its report",
    access: "setup",
    answer: "CurrentImport",
  },
  readImportAgain: {
    route: "POST /setup/imports/current/read",
    summary: "Read the file again, with other options",
    access: "setup",
    body: "ImportOptions",
    answer: "CurrentImport",
  },
  confirmImport: {
    route: "POST /setup/imports/current/confirm",
    summary: "Start to put the file into history, as its report says",
    access: "setup",
    body: "ImportRevision",
    answer: "CurrentImport",
  },
  cancelImport: {
    route: "POST /setup/imports/current/cancel",
    summary: "Give the import up and leave nothing of it, unless it is done by now",
    access: "setup",
    body: "ImportRevision",
    answer: "CurrentImport",
  },
  takeBackImport: {
    route: "POST /setup/imports/{id}/take-back",
    summary: "Start to take an import out of history",
    access: "setup",
    ofSite: true,
    parameters: { id: pathText("As it is listed.") },
    body: "ImportToTakeBack",
    answer: "CurrentImport",
  },
} satisfies Record<string, Operation>;
