/** Something that the owner should know, in a sentence or two. The dashboard shows each as a banner. */
export interface Notice {
  severity: "error" | "warning" | "info";
  message: string;
}

export interface Health {
  /** False while history is not being saved. */
  ok: boolean;
  version: string;
  role: string;
  demo: boolean;
  /** Seconds since this process started. */
  uptime: number;
  /** `since` is in Unix milliseconds. `dropped` counts the values that waited for the disk in vain. */
  history: { saving: boolean; since?: number; reason?: string; dropped: number };
  notices: Notice[];
  /** Present when not `ok`. */
  error?: string;
}
