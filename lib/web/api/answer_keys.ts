// A type with more keys than a schema still passes for it. So this fails the type check, and names the key, when one
// is added to what a route returns and not to answers.ts.
import type { Alarm, AlarmEvent, NotifierStatus } from "../../model/alarm.ts";
import type { AnchorStatus } from "../../model/anchor.ts";
import type { ControlPanel, Logs } from "../../model/control.ts";
import type { Drift } from "../../model/drift.ts";
import type { Forecast } from "../../model/forecast.ts";
import type { Health } from "../../model/health.ts";
import type { CurrentImport, SiteImports } from "../../model/import_job.ts";
import type { Recording, ScanAnswer, TrafficAnswer, TrialAnswer } from "../../model/setup_help.ts";
import type { SiteList, SiteState } from "../../model/state.ts";
import type { Answer, AnswerName } from "./answers.ts";

interface Returned {
  AlarmLog: { events: AlarmEvent[] };
  Alarms: { alarms: Alarm[] };
  Anchor: AnchorStatus;
  ControlLog: Logs;
  Controls: ControlPanel;
  CurrentImport: CurrentImport;
  Drift: { batteries: Record<string, Drift> };
  Forecast: Forecast;
  Health: Health;
  Imports: SiteImports;
  Notifiers: { notifiers: NotifierStatus[] };
  Recordings: { recordings: Recording[] };
  Scan: ScanAnswer;
  Traffic: TrafficAnswer;
  Trial: TrialAnswer;
  Sites: SiteList;
  State: SiteState;
}

/** Every key at any depth, as in `link.spool.bytes`. Lists and maps are looked through. */
type Keys<T> = T extends readonly (infer Item)[] ? Keys<Item>
  : T extends object ? string extends keyof T ? Keys<T[keyof T]>
    : { [Key in keyof T & string]: Key | `${Key}.${Keys<T[Key]>}` }[keyof T & string]
  : never;

type None<T extends never> = T;

export type UndescribedKeys = None<Exclude<Keys<Returned>, Keys<{ [Name in AnswerName]: Answer<Name> }>>>;
