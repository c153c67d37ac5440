// Everything that is set up, at a glance.
import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { asSentence } from "../../util/words.ts";
import { rankedQuantities, StatusBadge } from "../DeviceCard.tsx";
import { Figure } from "../Figure.tsx";
import { labelOf } from "../format.ts";
import { Icon } from "../Icon.tsx";
import { deviceName } from "../labels.ts";
import { type Player, playersOf } from "../roles.ts";
import { useView } from "../view.ts";
import { limitsOf, shownLevel, storedUnit } from "./alarm_templates.ts";
import { watchedLabel } from "./AlarmForm.tsx";
import { UndoButton } from "./Changes.tsx";
import { Row, Section } from "./Frame.tsx";
import { hrefOf } from "./route.ts";
import { useSession } from "./session.ts";
import { silenceInWords } from "./SilenceForm.tsx";
import { useForecastStanding, useLinkStanding } from "./Standing.tsx";
import type { Standing } from "./standings.ts";
import { sourceOfDevice } from "./uses.ts";
import { entriesOf, type Entry, entryOf, isOff, nameOf, textOf } from "./values.ts";

export function Overview(): VNode {
  const session = useSession();
  const { config, file: { value: { mistakes, revision, role } }, done: { value: done } } = session;
  const [sources, alarms, notifiers] = [config.sources, config.alarms, config.notifiers].map(entriesOf);
  const isReadable = session.file.value.config !== null;
  const confirmation = useRef<HTMLParagraphElement>(null);
  useEffect(() => {
    scrollTo(0, 0);
    confirmation.current?.focus({ preventScroll: true });
    return () => session.done.value = undefined;
  }, []);
  // The next step of a first set-up stands out.
  const next = role === "display"
    ? ""
    : !sources.length
    ? "#add"
    : !alarms.length
    ? "#new-alarm"
    : !notifiers.length
    ? "#new-notifier"
    : "";
  const add = (href: string, what: string) => (
    <a class={`button ${href === next ? "primary" : ""}`} href={href}>Add {what}</a>
  );
  return (
    <div class="view wide stack">
      <h1>Set up</h1>
      {done && (
        <div class="notice good offer">
          <p ref={confirmation} role="status" tabindex={-1}>{done.text}</p>
          <UndoButton label="Undo" isOffered={done.revision === revision} />
        </div>
      )}
      {mistakes.length > 0 && (
        <p class="notice error" role="alert">
          The config file has{" "}
          {mistakes.length > 1 ? "mistakes" : "a mistake"}, so Skerry goes on with the last good one.{" "}
          <a href="#file">Open the file</a> to correct that first.
        </p>
      )}
      <div class="overview">
        <div class="stack" hidden={!isReadable}>
          <Section title="Devices" action={add("#add", "a device")}>
            {sources.length ? <Sources sources={sources} /> : (
              <p class="help">
                {role === "display"
                  ? "This Skerry is a display. Each site's devices are set up at that site."
                  : "Begin here. Skerry can look for your battery, charger or inverter, and shows its values before you save."}
              </p>
            )}
          </Section>
          <Section title="Alarms" action={add("#new-alarm", "an alarm")}>
            <ul class="menu">
              {alarms.map((rule, i) => <AlarmItem key={i} rule={rule} />)}
              <Row href="#silence" title="Silence" detail={silenceInWords(config, role)} />
            </ul>
          </Section>
          <Section title="Notifiers" action={add("#new-notifier", "a notifier")}>
            {!notifiers.length && (
              <p class="help">Alarms show only on these pages. A notifier sends them to your phone.</p>
            )}
            <ul class="menu">
              {notifiers.map(({ id, type }, i) => (
                <Row
                  key={i}
                  href={hrefOf("test", textOf(id))}
                  title={labelOf(textOf(id))}
                  detail={`${id === type ? "" : `By ${type}. `}Test it or change it`}
                />
              ))}
            </ul>
          </Section>
        </div>
        <div class="stack">
          {isReadable && <SiteSection />}
          <Section title="More">
            <ul class="menu">
              <Row href="#file" title="Config file" detail="Controls, outputs and all else, as text" />
              <Row href="#import" title="Import history" detail="From VRM, Home Assistant or a spreadsheet" />
              <Row href="#changes" title="Changes" detail="What was saved when, and undo" />
              <Row href="#help" title="Help" detail="The log, raw traffic and a file for a bug report" />
            </ul>
          </Section>
        </div>
      </div>
    </div>
  );
}

function Sources({ sources }: { sources: Entry[] }): VNode {
  const players = playersOf(useView().state);
  return (
    <ul class="menu">
      {sources.map((source, i) => (
        <SourceItem
          key={i}
          source={source}
          players={players.filter(({ id }) => sourceOfDevice(sources, id) === source)}
        />
      ))}
    </ul>
  );
}

function SourceItem({ source, players }: { source: Entry; players: Player[] }): VNode {
  const view = useView();
  const [first] = players;
  const awake = players.filter(({ asleep }) => !asleep);
  const online = awake.filter(({ status }) => status === "online");
  const reason = view.connected && awake.find(({ reason }) => reason)?.reason;
  const figures = players.length === 1 && online.length ? rankedQuantities(first, view).slice(0, 3) : [];
  return (
    <Row
      href={hrefOf("device", textOf(source.id))}
      icon={<Icon name={players.length === 1 ? first.icon : "devices"} colour={first?.colour} />}
      title={nameOf(source)}
      detail={
        <>
          {players.length > 1 && `${online.length} of ${players.length} devices online`}
          {figures.map((quantity) => <Figure key={quantity} id={`${first.id}.${quantity}`} ageless />)}
          {reason && <span class="reason">{asSentence(reason)}</span>}
        </>
      }
      end={first
        ? <StatusBadge status={online.length ? "online" : (awake[0] ?? first).status} asleep={!awake.length} />
        : <span class="badge">Nothing yet</span>}
    />
  );
}

function AlarmItem({ rule }: { rule: Entry }): VNode {
  const view = useView();
  const [id, limits] = [textOf(rule.id), limitsOf(rule)];
  const end = view.state.alarms?.some((alarm) => alarm.id === id) && <span class="badge offline">Active</span>;
  if (!limits) {
    return (
      <Row
        href={hrefOf("file", "alarms", id)}
        title={labelOf(id)}
        detail={<code>{textOf(rule.when)}</code>}
        end={end}
      />
    );
  }
  const { template, metric, raise } = limits;
  const shown = view.shown(metric, storedUnit(template, metric));
  const level = `${template.side === "<" ? "below" : "above"} ${shownLevel(raise, shown)}\u00a0${shown.unit}`;
  return (
    <Row href={hrefOf("alarm", id)} title={labelOf(id)} detail={`${watchedLabel(view, metric)} ${level}`} end={end} />
  );
}

function withStanding(detail: string, standing?: Standing): { detail: VNode; end?: VNode } {
  return {
    detail: <>{detail}{standing?.reason && <span class="reason">{standing.reason}</span>}</>,
    end: standing && <span class={`badge ${standing.tone}`}>{standing.label}</span>,
  };
}

function SiteSection(): VNode {
  const [{ config, file: { value: { link, role } } }, { state }] = [useSession(), useView()];
  const { name, timezone, latitude } = entryOf(config.site);
  const main = textOf(entryOf(config.totals).main);
  const [uplink, forecast] = [useLinkStanding(), useForecastStanding()];
  return (
    <Section title="Site">
      <ul class="menu">
        <Row
          href="#site"
          title="Name and place"
          detail={[name, timezone, !latitude && "no position"].filter(Boolean).join(", ").replace(/^no/, "No")}
        />
        {role !== "display" && (
          <Row href="#main-battery" title="Main battery" detail={main ? deviceName(state, main) : "Skerry chooses"} />
        )}
        <Row
          href="#forecast"
          title="Forecast"
          {...withStanding(config.forecast === undefined || isOff(config.forecast) ? "Off" : "On", forecast)}
        />
        {role !== "display" && (
          <Row
            href="#link"
            title="Link to a display"
            {...withStanding(link.upstream ?? "None", uplink)}
          />
        )}
      </ul>
    </Section>
  );
}
