/** Something that the owner should know, in a sentence or two. The dashboard shows each as a banner. */
export interface Notice {
  severity: "error" | "warning" | "info";
  message: string;
}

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
