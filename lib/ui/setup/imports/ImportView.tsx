// Importing another tool's history. The browser loads this when the view is opened.
import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { hasEnded, type ImportJob, type ImportState, isAtWork, type SiteImports } from "../../../model/import_job.ts";
import type { SiteList, SiteSummary } from "../../../model/state.ts";
import { useView } from "../../view.ts";
import { ChoiceField } from "../Field.tsx";
import { Busy, Failure, Page } from "../Frame.tsx";
import { useAction, useRepeated } from "../requests.ts";
import { type RequestError, useSession } from "../session.ts";
import { historyAddress, PastImports } from "./PastImports.tsx";
import { Refused } from "./Refused.tsx";
import { Report } from "./Report.tsx";
import { sizeInWords, useImport } from "./use_import.ts";
import { counted, spanInWords, withoutFlags } from "./words.ts";

const AT_WORK: Partial<Record<ImportState, [title: string, help: string]>> = {
  uploading: ["Sending", "Keep the page that is sending it open until it has arrived."],
  reading: ["Reading", "Nothing is imported until you have seen the report."],
  importing: ["Importing", "Skerry goes on recording meanwhile. You may leave this page."],
  cancelling: ["Cancelling", "What had gone into history is being taken out again."],
  taking_back: ["Taking back", "You may leave this page."],
};

export function ImportView(): VNode {
  const [following, { failure, run, cancel: forget }] = [useImport(), useAction()];
  const { known, silence, lost, sending } = following;
  const job = known?.current;
  const sites = useAnswer<SiteList>("sites").answer?.sites;
  const [own, [picked, pick]] = [useView().state.site, useState("")];
  const isOpen = Boolean(job && !hasEnded(job.state));
  const site = isOpen ? job!.site : picked || job?.site || (sites?.length === 1 ? sites[0].id : own);
  useEffect(() => void (isOpen && pick(site)), [isOpen]);
  const query = `?site=${encodeURIComponent(site)}`;
  const history = useAnswer<SiteImports>(
    site && `setup/imports${query}`,
    isOpen ? "" : `${job?.revision} ${job?.state}`,
    // After a restart the store goes on taking it out, with no job to tell of that.
    ({ imports }) => !isOpen && imports.some(({ state }) => state !== "done"),
  );
  const listed = history.answer;

  const act = (route: string, body: object) => run(() => following.post(`setup/imports/${route}`, body));
  const cancel = () => (forget(), run(following.cancel));
  const { revision } = job ?? {};
  const steps = { cancel, read: (options: object) => act("current/read", { revision, options }) };
  const top = useRef<HTMLDivElement>(null);
  const stage = sending ? "uploading" : job?.state;
  useEffect(() => {
    // The button that had the focus is gone.
    if (document.activeElement === document.body) top.current!.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [stage, failure]);

  function body(): VNode | false {
    if (sending) return <Progress {...sending} state="uploading" cancel={cancel} />;
    if (job && isAtWork(job.state)) return <Progress {...job} cancel={cancel} />;
    if (!known || !sites || (isOpen && !listed)) return !silence && <Busy>Loading…</Busy>;
    if (job?.state === "refused") return <Refused key={revision} job={job} {...steps} />;
    if (job?.state === "ready") {
      const confirm = () => act("current/confirm", { revision });
      const siteName = sites.length > 1 ? sites.find(({ id }) => id === site)?.name : undefined;
      return <Report key={revision} job={job} history={listed!} siteName={siteName} confirm={confirm} {...steps} />;
    }
    return (
      <>
        {job && !failure && job.site === site && <Outcome job={job} timezone={listed?.timezone} />}
        {lost && (
          <p class="notice warning" role="alert">
            Skerry was restarted while it worked on {lost}. Unless the file is listed below, nothing of it is imported.
          </p>
        )}
        <Chooser
          {...{ sites, site, pick }}
          maxBytes={known.maxBytes}
          upload={(file) => run(() => following.upload(file, site))}
        />
        {listed && (
          <PastImports
            {...listed}
            site={site}
            takeBack={({ id, time }) => act(`${id}/take-back${query}`, { time })}
          />
        )}
      </>
    );
  }

  const problem = failure ?? silence ?? history.failure;
  return (
    <Page title="Import history">
      <div ref={top} class="stack import" tabindex={-1}>
        <Failure of={problem && { ...problem, message: withoutFlags(problem.message) }} />
        {body()}
      </div>
    </Page>
  );
}

/** Asks until it is answered, and again whenever `occasion` changes or it `mayPass`. An empty route asks nothing. */
function useAnswer<T>(
  route: string,
  occasion = "",
  mayPass?: (answer: T) => boolean,
): { answer?: T; failure?: RequestError } {
  const session = useSession();
  const [got, setGot] = useState<{ route?: string; occasion?: string; answer?: T; failure?: RequestError }>({});
  const wanted = useRef({ route, occasion });
  wanted.current = { route, occasion };
  const isDue = Boolean(route) && (got.route !== route || got.occasion !== occasion || Boolean(mayPass?.(got.answer!)));
  useRepeated(
    async () => {
      const asked = wanted.current;
      await session.ask<T>(asked.route, { isBackground: true }).then(
        (answer) => setGot({ ...asked, answer }),
        (failure) => setGot((last) => ({ ...last, failure })),
      );
    },
    2000,
    isDue,
  );
  return { answer: got.route === route ? got.answer : undefined, failure: got.failure };
}

interface ChooserProps {
  sites: SiteSummary[];
  site: string;
  maxBytes: number;
  pick(site: string): void;
  upload(file: File): void;
}

function Chooser({ sites, site, maxBytes, pick, upload }: ChooserProps): VNode {
  const [isOver, setOver] = useState(false);
  const [count, setCount] = useState(0);
  function take(files?: FileList | null): void {
    setCount(files?.length ?? 0);
    if (files?.length === 1) upload(files[0]);
  }
  // Dropped beside its mark, a file would take the page's place.
  useEffect(() => {
    const stop = new AbortController();
    const on = (name: "dragover" | "dragleave" | "drop", handle: (event: DragEvent) => void) =>
      addEventListener(name, (event) => (event.preventDefault(), handle(event)), { signal: stop.signal });
    on("dragover", () => setOver(true));
    on("dragleave", () => setOver(false));
    on("drop", ({ dataTransfer }) => (setOver(false), site && take(dataTransfer?.files)));
    return () => stop.abort();
  }, [site]);
  if (!sites.length) return <p class="panel empty">No site has connected to this display yet. Import once one has.</p>;
  return (
    <div class="panel form">
      <p>
        Bring your history along from VRM, Home Assistant, InfluxDB or a spreadsheet. You will see what Skerry makes of
        the file before anything is imported.
      </p>
      {sites.length > 1 && (
        <ChoiceField
          path="site"
          label="Site"
          help="The history goes into this display's copy of the site."
          choices={sites.map(({ id, name }) => [id, name])}
          value={site}
          onChange={pick}
        />
      )}
      {site && (
        <label class={`drop ${isOver ? "over" : ""}`}>
          <input
            type="file"
            class="unseen"
            onChange={({ currentTarget }) => (take(currentTarget.files), currentTarget.value = "")}
          />
          <span class="button primary">Choose a file</span>
          <span class="help">or drop it here: a CSV file or an .xlsx workbook, up to {sizeInWords(maxBytes)}</span>
        </label>
      )}
      {count > 1 && <p class="notice error" role="alert">Skerry imports one file at a time. Drop only one.</p>}
    </div>
  );
}

function Progress(
  { name, state, share, cancel }: Pick<ImportJob, "name" | "state" | "share"> & { cancel(): void },
): VNode {
  const [title, help] = AT_WORK[state]!;
  const isMeasured = state !== "cancelling" && share > 0;
  return (
    <section class="panel form">
      <h2 aria-live="polite">{title} {name}</h2>
      <div class="headway">
        <progress aria-label={title} {...isMeasured && { value: share }} />
        <span aria-hidden="true">{isMeasured && `${Math.floor(100 * share)} %`}</span>
      </div>
      <p class="help">{help}</p>
      {state !== "cancelling" && state !== "taking_back" && (
        <div class="actions">
          <button type="button" class="button" onClick={cancel}>Cancel</button>
        </div>
      )}
    </section>
  );
}

function Outcome(
  { job: { name, site, state, report, problem }, timezone }: { job: ImportJob; timezone?: string },
): VNode {
  if (problem) return <p class="notice error" role="alert">{name}: {withoutFlags(problem)}</p>;
  if (report?.id === undefined) {
    const words = state === "taken_back"
      ? `The import of ${name} has been taken back.`
      : report
      ? `History had all of ${name} already, so nothing has changed.`
      : `Nothing of ${name} was imported.`;
    return <p class={`notice ${state === "taken_back" ? "good" : ""}`} role="status">{words}</p>;
  }
  const metrics = report.columns.flatMap(({ metric, values, meaning }) =>
    metric && values && meaning !== "text" ? [metric] : []
  );
  return (
    <div class="notice good offer">
      <p role="status">
        {name} has been imported: {counted(report.values, "value")}
        {timezone && `, ${spanInWords(report.from, report.to, timezone)}`}.
      </p>
      <a class="button" href={historyAddress(site, { ...report, metrics })}>See it in History</a>
    </div>
  );
}
