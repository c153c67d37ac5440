// The site's own settings.
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { JsonSchema } from "../../fields/json_schema.ts";
import { SITE } from "../../model/reading.ts";
import { type ConfigMistake, KEPT_SECRET } from "../../model/setup.ts";
import { isBoat } from "../../model/vessel.ts";
import { deviceName } from "../labels.ts";
import { useView } from "../view.ts";
import { CheckField, ChoiceField, type Choices, SecretField, TextField } from "./Field.tsx";
import { FormPanel } from "./FormPanel.tsx";
import { Page } from "./Frame.tsx";
import { asInput, GroupFields, type ValueProps } from "./SchemaFields.tsx";
import { RequestError, useSession } from "./session.ts";
import { groupOf } from "./shapes.ts";
import { StandingNotice, useForecastStanding, useLinkStanding } from "./Standing.tsx";
import { setting, switchable, useForm } from "./use_form.ts";
import { entryOf, isOff, isSame, textOf, valueAt } from "./values.ts";

export function SiteForm({ schema }: { schema: JsonSchema }): VNode {
  const form = useForm({
    name: "site",
    schema,
    section: "site",
    read: (config) => entryOf(config.site),
    edits: (value) => setting(["site"], value),
    done: () => "The site has been saved.",
  });
  const [zones] = useState<Choices>(() => [
    ["", "The machine's own"],
    ...[...new Set(["UTC", ...Intl.supportedValuesOf("timeZone")])].map((
      zone,
    ): Choices[number] => [zone, zone.replaceAll("_", " ")]),
  ]);
  /** A map gives both numbers as one text. */
  function setLatitude(text: string): void {
    const [, latitude, longitude] = /^\s*(-?\d+\.\d+)[,;\s]+(-?\d+\.\d+)\s*$/.exec(text) ?? [];
    if (longitude && text.length > textOf(form.value.latitude).length + 1) {
      form.set({ ...form.value, latitude, longitude });
    } else form.setKey("latitude", text || undefined);
  }
  return (
    <Page title="Name and place">
      <FormPanel form={form}>
        <GroupFields
          schema={schema}
          value={form.value}
          onChange={form.set}
          first={["name", "timezone", "latitude", "longitude"]}
          custom={{
            name: (props) => <TextField {...asInput(props)} isProse />,
            timezone: (props: ValueProps) => (
              <ChoiceField {...asInput(props)} help="Days and their energy follow it." choices={zones} />
            ),
            latitude: (props) => (
              <TextField
                {...asInput(props)}
                help="In degrees, such as 60.17, with a minus for south. You can paste both numbers from a map here."
                keyboard="signed"
                onChange={setLatitude}
              />
            ),
          }}
        />
      </FormPanel>
    </Page>
  );
}

export function ForecastForm(props: { schema: JsonSchema }): VNode {
  const [schema, { config }, { state }] = [groupOf(props.schema), useSession(), useView()];
  const standing = useForecastStanding();
  const form = useForm({
    name: "forecast",
    schema,
    section: "forecast",
    read: (config) => switchable(config.forecast, false),
    edits: ({ on, ...value }) =>
      setting(["forecast"], !on ? {} : Object.keys(value).length ? value : { provider: "open-meteo" }),
    done: ({ on }) => on ? "The forecast has been saved." : "The forecast is off.",
  });
  return (
    <Page title="Forecast">
      <StandingNotice of={standing} />
      {!valueAt(config, ["site", "latitude"]) && !isBoat(state) && (
        <p class="notice warning">
          Without a GPS, a forecast needs <a href="#site">the site's position</a>.
        </p>
      )}
      <FormPanel form={form}>
        <CheckField
          path="on"
          label="Show wind and sunshine for the next two days"
          help="Skerry then sends the site's position, rounded to about a kilometre, to the provider once an hour."
          isChecked={Boolean(form.value.on)}
          onChange={(on) => form.setKey("on", on ? "true" : undefined)}
        />
        {form.value.on && (
          <GroupFields
            schema={schema}
            value={form.value}
            onChange={form.set}
            first={["provider", "key"]}
            hidden={["on"]}
          />
        )}
      </FormPanel>
    </Page>
  );
}

export function MainBatteryForm(): VNode {
  const [{ config }, { state }] = [useSession(), useView()];
  const form = useForm({
    name: "main battery",
    schema: {},
    section: "totals",
    read: (config) => ({ main: entryOf(config.totals).main }),
    edits: ({ main }) => setting(["totals", "main"], main),
    done: () => "The main battery has been saved.",
  });
  const batteries = Object.keys(state.devices).filter((id) => id !== SITE && state.metrics[`${id}.soc`]);
  const chosen = !form.base.main && state.model?.main;
  return (
    <Page title="Main battery">
      {isOff(config.totals)
        ? <p class="panel empty">The config file switches the site's totals off, so there is no main battery.</p>
        : (
          <FormPanel form={form}>
            <ChoiceField
              path="main"
              label="Main battery"
              help="Its charge is shown as the site's. Choose it yourself if Skerry takes a starter battery for it."
              choices={[
                ["", `Let Skerry choose${chosen ? ` (now ${deviceName(state, chosen)})` : ""}`],
                ...batteries.map((id): Choices[number] => [id, deviceName(state, id)]),
              ]}
              value={textOf(form.value.main)}
              onChange={(main) => form.setKey("main", main || undefined)}
            />
          </FormPanel>
        )}
    </Page>
  );
}

/** Takes the address of a display's dashboard too, since that is the one that its owner knows. */
function ingestAddress(typed: string): string {
  const text = typed.trim();
  if (/^wss?:\/\//i.test(text)) return text;
  const whole = /^\w+:\/\//.test(text) ? text.replace(/^http/i, "ws") : `wss://${text}`;
  return whole.replace(/[?#].*/, "").replace(/(\/api\/ingest)?\/*$/, "/api/ingest");
}

/** The form's fields that are not under `link` in the config, by where they are. */
const FIELDS = new Map([["SKERRY_UPSTREAM", "upstream"], ["SKERRY_SECRET", "secret"], [
  "SKERRY_UPSTREAM_SECRET",
  "secret",
], ["site.id", "site"]]);
const OF_LINK = [...FIELDS.values()];

function atLinkField(mistake: ConfigMistake): ConfigMistake {
  const key = FIELDS.get(mistake.field ?? "");
  return key ? { field: `link.${key}`, message: mistake.message.replace(/^In [^:]*: /, "") } : mistake;
}

export function LinkForm({ schema }: { schema: JsonSchema }): VNode {
  const session = useSession();
  const { link } = session.file.value;
  const standing = useLinkStanding();
  const form = useForm({
    name: "link",
    schema: { ...schema, properties: { ...schema.properties, secret: { writeOnly: true } } },
    section: "link",
    read: (config) => ({
      ...entryOf(config.link),
      upstream: link.upstream,
      secret: link.hasSecret ? KEPT_SECRET : undefined,
      site: textOf(entryOf(config.site).id) || "home",
    }),
    check: ({ upstream, secret, site }) =>
      upstream ? { secret: secret ? undefined : "Fill this in.", site: site ? undefined : "Fill this in." } : {},
    edits({ upstream: _, secret: _secret, site: _site, ...value }, config) {
      return isSame(value, entryOf(config.link)) ? [] : setting(["link"], value);
    },
    async after(value, base) {
      if (OF_LINK.every((key) => value[key] === base[key])) return;
      await session.change("setup/link", {
        upstream: value.upstream ? ingestAddress(textOf(value.upstream)) : null,
        secret: value.secret === KEPT_SECRET ? undefined : value.secret,
        site: value.site === base.site ? undefined : value.site,
      }, "PUT").catch(({ message, status, mistakes }: RequestError) => {
        throw new RequestError(message, status, mistakes.map(atLinkField));
      });
    },
    done: ({ upstream }) => upstream ? "The link has been saved." : "This site has no link to a display.",
  });
  const input = (key: string) => ({
    path: key,
    value: textOf(form.value[key]),
    onChange: (text: string) => form.setKey(key, text || undefined),
  });
  return (
    <Page title="Link to a display">
      <StandingNotice of={standing} />
      <FormPanel form={form}>
        <p>A display is a Skerry on a server of yours. This one sends it everything, so you can look from anywhere.</p>
        <TextField
          {...input("upstream")}
          label="The display's address"
          help="Such as skerry.example.org. Leave it empty for no link."
        />
        <SecretField
          {...input("secret")}
          label="Secret"
          help="The display's SKERRY_SECRET, or this site's token there."
          isRequired
        />
        <TextField {...input("site")} label="This site's id" help="Each site on a display needs its own." isRequired />
        <GroupFields schema={schema} value={form.value} onChange={form.set} first={[]} hidden={OF_LINK} />
      </FormPanel>
    </Page>
  );
}
