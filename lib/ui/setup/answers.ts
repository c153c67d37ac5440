// What the page reads of the set-up routes' answers.
import type { otherForms, SourceForm } from "../../setup/forms.ts";
import type { Value } from "../../model/reading.ts";

export type { SourceForm };
export type SetupForms = ReturnType<typeof otherForms>;

export interface ScanAnswer {
  found: { title: string; source: object; advice?: string; isAlternative?: boolean }[];
  places: { title: string; address?: string; advice?: string }[];
  summary?: string;
}

export interface TrialAnswer {
  devices: { id: string; name: string; reason?: string; values: Record<string, { value: Value; unit: string }> }[];
  problem?: string;
}

export interface Recording {
  name: string;
  source: string;
  bytes: number;
  time: number;
}
