// The ways to a new device: a scan, or its make and model.
import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { SourceForm } from "../../setup/forms.ts";
import { TextField, VERBATIM } from "./Field.tsx";
import { Busy, Failure, Page, Row, Section } from "./Frame.tsx";
import { nameOfModel, pickDevice } from "./new_device.ts";
import { useFixed } from "./requests.ts";
import { goTo, hrefOf } from "./route.ts";
import { scanName, useScan } from "./scanning.ts";
import { useSession } from "./session.ts";
import { asWritten, entriesOf, entryOf, textOf } from "./values.ts";

const UP: [string, string] = ["#add", "Add a device"];

export function AddDevice(): VNode {
  // The next view needs them, and the owner has yet to choose.
  useFixed("source-types");
  return (
    <Page title="Add a device">
      <ul class="panel menu">
        <Row href="#scan" title="Look nearby" detail="On Bluetooth, and on the cables that are plugged in" />
        <Row href="#address" title="Look at an address" detail="A GX, a gateway or a Wi-Fi stick on your network" />
        <Row href="#models" title="Choose by make and model" detail="If it is not found, or not connected yet" />
      </ul>
    </Page>
  );
}

const SCHEMES = [
  ["mqtt", "A Victron GX", "A Cerbo, an Ekrano or Venus OS, with MQTT switched on"],
  ["tcp", "A Modbus device or a serial gateway", "Add :port to the address unless it is 502"],
  ["solarman", "An inverter's Solarman stick", "The Wi-Fi stick of a Deye, a Sunsynk or an SRNE"],
];

export function Address(): VNode {
  const [[typed, setTyped], [scheme, setScheme]] = [useState(""), useState(SCHEMES[0][0])];
  const address = typed.trim().replace(/^https?:\/\/([^/]*).*/i, "$1");
  const isWhole = address.includes("/");
  return (
    <Page title="Look at an address" up={UP}>
      <form
        class="panel form"
        onSubmit={(event) => {
          event.preventDefault();
          if (address) goTo("scan", scanName(isWhole ? address : `${scheme}://${address}`));
        }}
      >
        <TextField
          path="address"
          label="Address"
          help="Its name or number on your network, such as venus.local or 192.168.1.20. Your router lists them. A serial port or a whole address such as mqtts://host works too."
          isRequired
          value={typed}
          onChange={setTyped}
        />
        <fieldset hidden={isWhole}>
          <legend>What is there?</legend>
          {SCHEMES.map(([choice, label, help]) => (
            <label key={choice} class="check">
              <input type="radio" name="scheme" checked={choice === scheme} onChange={() => setScheme(choice)} />
              <span>
                {label} <span class="help">{help}</span>
              </span>
            </label>
          ))}
        </fieldset>
        <div class="actions">
          <button type="submit" class="button primary" disabled={!address}>Look</button>
        </div>
      </form>
    </Page>
  );
}

/** Only a tap on this page starts a scan. An address in a link from elsewhere waits for one. */
export function Scan({ address, startsAtOnce }: { address: string; startsAtOnce: boolean }): VNode {
  const { answer, progress, isBusy, failure, start, cancel } = useScan(address);
  const sources = entriesOf(useSession().config.sources);
  // One that only repeats the summary leads nowhere.
  const places = answer?.places.filter(({ address, advice }) => address || advice !== answer.summary) ?? [];
  useEffect(() => void (!answer && startsAtOnce && start()), []);
  return (
    <Page title={!address ? "Look nearby" : address.startsWith("/") ? "Look at a cable" : "Look at an address"} up={UP}>
      {address && <p class="help">{address}</p>}
      {isBusy && (
        <div class="panel waiting">
          <Busy>{progress ?? "Looking…"}</Busy>
          <button type="button" class="button" onClick={cancel}>Stop</button>
        </div>
      )}
      <Failure of={failure} />
      {answer && (answer.found.length > 0 || answer.summary || !places.length) && (
        <Section title={answer.found.length ? "Found" : "Nothing new was found"}>
          <ul class="menu">
            {answer.found.map(({ title, advice, isAlternative, configured, ...found }, i) => {
              const source = entryOf(asWritten(found.source));
              // The answer may be from before it was added.
              const added = sources.find((old) =>
                old.id === configured
              ) ?? sources.find((old) =>
                ["type", "connect", "address", "unit", "profile"].every((key) =>
                  old[key] === source[key]
                )
              );
              return (
                <Row
                  key={i}
                  title={title}
                  detail={[isAlternative && "Another way to read the one above.", advice].filter(Boolean).join(" ")}
                  {...added
                    ? { href: hrefOf("device", textOf(added.id)), end: <span class="badge online">Added</span> }
                    : { onClick: () => pickDevice({ title, source, advice }) }}
                />
              );
            })}
          </ul>
          {answer.summary && <p class="help">{answer.summary}</p>}
        </Section>
      )}
      {places.length > 0 && (
        <Section title={answer!.found.length ? "Where else to look" : "Choose where to look"}>
          <ul class="menu">
            {places.map(({ title, address, advice }, i) => (
              <Row key={i} title={title} detail={advice ?? address} href={address && hrefOf("scan", address)} />
            ))}
          </ul>
        </Section>
      )}
      {!isBusy && (
        <div class="actions even">
          <a class="button" href="#models">Choose by make and model</a>
          <button
            type="button"
            class={`button ${answer?.found.length || places.length ? "" : "primary"}`}
            onClick={start}
          >
            {answer || failure ? "Look again" : "Look"}
          </button>
        </div>
      )}
    </Page>
  );
}

const ON_PAPER =
  "Skerry's support for this model has met only simulators, so compare its values with the device's own.";
const squeezed = (text: string) => text.toLowerCase().replace(/[^\p{L}\d ]/gu, "");

export function Models({ types }: { types: SourceForm[] }): VNode {
  const [search, setSearch] = useState("");
  const words = squeezed(search).split(" ");
  const has = (...texts: string[]) =>
    words.every((word) => squeezed(texts.join("")).replaceAll(" ", "").includes(word));
  const models = types.flatMap(({ type, title, devices }) =>
    devices.map((device) => ({ ...device, type, title, name: nameOfModel(device) }))
  )
    .filter(({ make, models, connection, title }) => has(make, models, connection, title))
    .sort((a, b) => Number(a.make === "Any make") - Number(b.make === "Any make") || a.make.localeCompare(b.make));
  const protocols = types.filter(({ type, title }) => has(type, title));
  return (
    <Page title="Choose by make and model" up={UP}>
      <input
        {...VERBATIM}
        type="search"
        aria-label="Find a make or model"
        placeholder="Find a make or model"
        onInput={({ currentTarget }) => setSearch(currentTarget.value)}
      />
      {models.length > 0 && (
        <ul class="panel menu">
          {models.map(({ make, models, connection, evidence, keys, type, name }) => (
            <Row
              key={`${type} ${make} ${models}`}
              title={make === "Any make" ? models : `${make}: ${models}`}
              detail={connection}
              onClick={() =>
                pickDevice({
                  title: make === "Any make" ? models : `${make}: ${models}`,
                  source: { type, name, ...keys },
                  advice: evidence === "documents" ? ON_PAPER : undefined,
                })}
            />
          ))}
        </ul>
      )}
      {protocols.length > 0 && (
        <Section title="Or by its protocol">
          <ul class="menu">
            {protocols.map(({ type, title }) => (
              <Row
                key={type}
                title={title}
                onClick={() =>
                  pickDevice({ title, source: { type, name: title.includes(" ") ? title : `${title} device` } })}
              />
            ))}
          </ul>
        </Section>
      )}
      <p class={models.length || protocols.length ? "unseen" : "panel empty"} role="status">
        {models.length || protocols.length
          ? `${models.length + protocols.length} to choose from`
          : "Nothing is called that. Try the make alone, or a protocol such as Modbus or MQTT."}
      </p>
    </Page>
  );
}
