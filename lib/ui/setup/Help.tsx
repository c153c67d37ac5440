// What shows why something does not work.
import type { VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { LogLine, Recording, TrafficPiece } from "../../model/setup_help.ts";
import type { SourceForm } from "../../setup/forms.ts";
import { formatTime } from "../site_time.ts";
import { useView } from "../view.ts";
import { CheckField } from "./Field.tsx";
import { Busy, Failure, Gone, Page, Row, Section } from "./Frame.tsx";
import { useAction, useRepeated } from "./requests.ts";
import { hrefOf } from "./route.ts";
import { type RequestError, useSession } from "./session.ts";
import { setting } from "./use_form.ts";
import { entriesOf, isOff, itemOf, nameOf, textOf, typeAmong } from "./values.ts";

const UP: [string, string] = ["#help", "Help"];
const MOST_LINES = 500;

export function Help(): VNode {
  const sources = entriesOf(useSession().config.sources);
  return (
    <Page title="Help">
      <ul class="panel menu">
        <Row href="#log" title="Log" detail="What Skerry has had to say since it started" />
      </ul>
      {sources.length > 0 && (
        <Section title="Raw traffic and recording">
          <ul class="menu">
            {sources.map((source, i) => (
              <Row key={i} href={hrefOf("traffic", textOf(source.id))} title={nameOf(source)} />
            ))}
          </ul>
        </Section>
      )}
      <Recordings />
      <Section title="For a bug report">
        <p class="help">
          The diagnostics file has the config, the log and each device's state, with no secret, address or position.
        </p>
        <div class="actions start">
          <a class="button" href="api/v1/setup/diagnostics" download>Download diagnostics</a>
        </div>
      </Section>
    </Page>
  );
}

const sizeOf = (bytes: number) => bytes < 1e6 ? `${Math.ceil(bytes / 1000)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;

function Recordings({ of }: { of?: string }): VNode | null {
  const [session, { timezone }] = [useSession(), useView()];
  const [all, setAll] = useState<Recording[]>([]);
  useRepeated(async (signal) => {
    setAll(
      (await session.ask<{ recordings: Recording[] }>("setup/recordings", { signal, isBackground: true })).recordings,
    );
  }, 4000);
  const recordings = all.filter(({ source }) => !of || source === of);
  if (!recordings.length) return null;
  return (
    <Section title="Recordings">
      <ul class="menu">
        {recordings.map(({ name, bytes, time }) => (
          <Row
            key={name}
            title={name}
            detail={`${sizeOf(bytes)}, ${formatTime(time, timezone, "D M, T")}`}
            end={
              <a
                class="button"
                href={`api/v1/setup/recordings/${encodeURIComponent(name)}`}
                aria-label={`Download ${name}`}
                download
              >
                Download
              </a>
            }
          />
        ))}
      </ul>
      <p class="help">A recording is what the device sent, so it may hold a position or a serial number.</p>
    </Section>
  );
}

type Line = LogLine & Partial<TrafficPiece>;

/** Follows the log, or a source's traffic. Only what is new is fetched. */
function Tail({ route, label, quiet }: { route: string; label: string; quiet: string }): VNode {
  const [session, { timezone }] = [useSession(), useView()];
  const [{ lines, note, failure }, setState] = useState<{ lines?: Line[]; note?: string; failure?: RequestError }>({});
  const [isPaused, setPaused] = useState(false);
  const [box, last, isAtEnd] = [useRef<HTMLDivElement>(null), useRef(0), useRef(true)];
  useRepeated(
    async (signal) => {
      try {
        const answer = await session.ask<{ lines?: Line[]; pieces?: Line[]; note?: string }>(
          `${route}?after=${last.current}`,
          { signal, isBackground: true },
        );
        const [fresh, isAfresh] = [answer.lines ?? answer.pieces!, !last.current];
        last.current = fresh.at(-1)?.n ?? last.current;
        setState(({ lines = [] }) => ({
          lines: [...isAfresh ? [] : lines, ...fresh].slice(-MOST_LINES),
          note: answer.note,
        }));
      } catch (failure) {
        if (signal.aborted) return;
        // Skerry may be restarting, and will then count from the start.
        last.current = 0;
        setState((state) => ({ ...state, failure: failure as RequestError }));
      }
    },
    1500,
    !isPaused,
  );
  useLayoutEffect(() => void (isAtEnd.current && box.current!.scrollTo(0, box.current!.scrollHeight)), [lines]);
  return (
    <>
      <Failure of={failure} />
      {note && <p class="notice info">{note}</p>}
      <div
        ref={box}
        class="panel tail"
        role="log"
        aria-live="off"
        aria-label={label}
        tabindex={0}
        onScroll={({ currentTarget: { scrollTop, scrollHeight, clientHeight } }) =>
          isAtEnd.current = scrollHeight - scrollTop - clientHeight < 30}
      >
        {lines?.map(({ n, time, direction, text }) => (
          <p key={n} class={direction}>
            <time>{formatTime(time, timezone, direction ? "S" : "D M S")}{direction && ` ${direction}`}</time>
            <span>{text}</span>
          </p>
        ))}
        {!lines?.length && !isPaused && <Busy>{lines ? quiet : "Loading…"}</Busy>}
      </div>
      <div class="actions">
        <button type="button" class="button" onClick={() => setPaused(!isPaused)}>
          {isPaused ? "Go on" : "Pause"}
        </button>
      </div>
    </>
  );
}

export function Log(): VNode {
  return (
    <Page title="Log" up={UP} isWide>
      <Tail route="setup/log" label="Log" quiet="Nothing has been logged yet." />
    </Page>
  );
}

export function Traffic({ id, types }: { id: string; types: SourceForm[] }): VNode {
  const [session, { isBusy, failure, run }] = [useSession(), useAction()];
  const source = itemOf(session.config, "sources", id);
  if (!source) return <Gone what="device" />;
  const isRecording = Boolean(source.record) && !isOff(source.record);
  const record = (on: boolean) =>
    run(() => session.save(() => setting(["sources", id, "record"], on ? "true" : undefined)));
  return (
    <Page title={`Raw traffic of ${nameOf(source)}`} up={UP} isWide>
      <Tail route={`setup/traffic/${id}`} label="Raw traffic" quiet="Listening. Nothing has come yet." />
      {typeAmong(types, source)?.schema.properties?.record && (
        <div class="panel form">
          <CheckField
            path="record"
            label="Record what it sends"
            help="Skerry keeps the newest part in a file, which you can download and add to a bug report."
            isChecked={isRecording !== isBusy}
            onChange={record}
          />
          <Failure of={failure} />
        </div>
      )}
      <Recordings of={id} />
    </Page>
  );
}
