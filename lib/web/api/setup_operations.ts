// The operations that read and change the config.
import type { Operation } from "./operation.ts";

export const SETUP_OPERATIONS = {
  getConfig: {
    route: "GET /config",
    summary: "The config's text, as it is on disk",
    access: "setup",
    answer: "ConfigText",
  },
  putConfig: {
    route: "PUT /config",
    summary: "Replace the config's text, unless it has a mistake or has changed since that revision",
    access: "setup",
    body: "ConfigToSave",
    answer: "SavedConfig",
  },
  getSourceTypes: {
    route: "GET /source-types",
    summary: "Each type of source, with its devices and the schema of its entry",
    access: "setup",
    answer: "SourceTypes",
  },
  addSource: {
    route: "POST /sources",
    summary: "Add an entry to the config's sources. Its texts are taken literally, and its secrets go to .env",
    access: "setup",
    body: "SourceEntry",
    answer: "Setup",
  },
  getSetup: {
    route: "GET /setup",
    summary: "The config as it is written, without its secrets, and what waits",
    access: "setup",
    answer: "Setup",
  },
  getForms: { route: "GET /setup/forms", summary: "The schemas of the other forms", access: "setup", answer: "Forms" },
  editConfig: {
    route: "POST /setup/edits",
    summary: "Change parts of the config, all or none, and keep the rest of its text",
    access: "setup",
    body: "Edits",
    answer: "Setup",
  },
  undoConfig: {
    route: "POST /setup/undo",
    summary: "Take the last save back",
    access: "setup",
    body: "Undo",
    answer: "Setup",
  },
  putLink: {
    route: "PUT /setup/link",
    summary: "Set the display to send to",
    access: "setup",
    body: "LinkChange",
    answer: "Setup",
  },
  restart: { route: "POST /setup/restart", summary: "Stop Skerry, and start it again", access: "setup" },
} as const satisfies Record<string, Operation>;
