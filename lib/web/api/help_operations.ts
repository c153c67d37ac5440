// The operations that find devices, try them, and show what is going on.
import type { Operation } from "./operation.ts";
import { after, pathText, text } from "./parameters.ts";

export const HELP_OPERATIONS = {
  scan: {
    route: "POST /scan",
    summary: "Look for devices nearby, or at an address",
    access: "setup",
    parameters: {
      Accept: text("With `application/x-ndjson`: `{progress}` lines, and then the answer or `{error}`.", "header"),
    },
    body: "ScanToRun",
    answer: "Scan",
    text: "application/x-ndjson",
  },
  trySource: {
    route: "POST /setup/trial",
    summary: "Read a source for a moment, and save nothing",
    access: "setup",
    body: "SourceToTry",
    answer: "Trial",
  },
  getLog: {
    route: "GET /setup/log",
    summary: "The newest lines of the log",
    access: "setup",
    parameters: { after },
    answer: "Log",
  },
  getTraffic: {
    route: "GET /setup/traffic/{source}",
    summary: "What a source sends and receives, from the first request until a minute after the last",
    access: "setup",
    parameters: { source: pathText("The source's id."), after },
    answer: "Traffic",
  },
  getRecordings: {
    route: "GET /setup/recordings",
    summary: "The files that sources have recorded",
    access: "setup",
    answer: "Recordings",
  },
  getRecording: {
    route: "GET /setup/recordings/{name}",
    summary: "One recording",
    access: "setup",
    parameters: { name: pathText("As it is listed.") },
    text: "application/octet-stream",
  },
  getDiagnostics: {
    route: "GET /setup/diagnostics",
    summary: "A file for a bug report, with no secret, address or position in it",
    access: "setup",
    answer: "Diagnostics",
  },
} satisfies Record<string, Operation>;
