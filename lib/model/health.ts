/** Something that the owner should know, in a sentence or two. The dashboard shows each as a banner. */
export interface Notice {
  severity: "error" | "warning" | "info";
  message: string;
  /** What kind it is, for programs: wording changes, and a code does not. An older source sends none. */
  code?: string;
  /** Which one it is about, where several have the same code. */
  subject?: string;
  /** Set on a display, for one that a site's source has sent. */
  relayed?: true;
  /** Set where the notices of several sites are listed together. */
  site?: string;
}

export type CodedNotice = Notice & { code: string };

export interface Health {
  /** False while history is not being saved. */
  ok: boolean;
  version: string;
  /** What it was built from, where that is known. */
  commit?: string;
  role: string;
  demo: boolean;
  /** Seconds since this process started. */
  uptime: number;
  /** `since` is in Unix milliseconds. `dropped` counts the values that waited for the disk in vain. */
  history: { saving: boolean; since?: number; reason?: string; dropped: number };
  notices: Notice[];
  /** Present where there is an upstream. */
  link?: UplinkHealth;
  outputs?: OutputStatus[];
  /** Changes when the pages do, through an upgrade or the config. */
  revision?: string;
  /** Present when not `ok`. */
  error?: string;
}

/** The link as its source sees it. */
export interface UplinkHealth {
  status: "online" | "offline";
  since: number;
  reason?: string;
  /** Values that wait to be sent. */
  backlog: number;
  clock_behind?: number;
  /** Where the site refills its display's history. `bytes` are those spent of the day's `budget`. */
  refill?: { status: "due" | "running" | "paused" | "done"; bytes: number; budget: number };
  /** `lost` counts the values that were given up or refused, ever. */
  spool: { bytes: number; limit: number; lost: number };
}

export interface OutputStatus {
  id: string;
  type: string;
  /** What pages call that type. */
  title?: string;
  status: "starting" | "online" | "slow" | "offline";
  reason?: string;
  /** When it last delivered. */
  sent?: number;
  /** Messages in its queue, and those given up since the start. */
  waiting: number;
  dropped: number;
}

/** A list of one warning, or of none if there is no message. */
export function warningIf(code: string, message: string | false | 0 | undefined, subject?: string): CodedNotice[] {
  return message ? [{ severity: "warning", code, message, ...subject && { subject: subject.slice(0, 100) } }] : [];
}
