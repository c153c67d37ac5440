// Which view each address after the # leads to.
import type { VNode } from "preact";
import type { otherForms, SourceForm } from "../../setup/forms.ts";
import { AddDevice, Address, Models, Scan } from "./AddDevice.tsx";
import { AddAlarm, AlarmView } from "./AlarmForm.tsx";
import { Changes } from "./Changes.tsx";
import { DeviceView } from "./DeviceForm.tsx";
import { Editor } from "./Editor.tsx";
import { Fetched } from "./Frame.tsx";
import { Help, Log, Traffic } from "./Help.tsx";
import { LazyImport } from "./imports/LazyImport.tsx";
import { AddNotifier, NotifierTest, NotifierView } from "./NotifierForm.tsx";
import { Overview } from "./Overview.tsx";
import { SilenceForm } from "./SilenceForm.tsx";
import { ForecastForm, LinkForm, MainBatteryForm, SiteForm } from "./SiteForms.tsx";

type SetupForms = ReturnType<typeof otherForms>;

const withTypes = (view: (types: SourceForm[]) => VNode) => (
  <Fetched<{ types: SourceForm[] }> route="source-types">{({ types }) => view(types)}</Fetched>
);
const withForms = (view: (forms: SetupForms) => VNode) => <Fetched<SetupForms> route="setup/forms">{view}</Fetched>;

/** `isTapped` is false for the address at which the page was opened. */
export function viewAt([view, ...rest]: string[], isTapped: boolean): VNode {
  const [id = ""] = rest;
  switch (view) {
    case "add":
      return <AddDevice />;
    case "address":
      return <Address />;
    case "scan":
      return <Scan address={id} startsAtOnce={isTapped} />;
    case "models":
      return withTypes((types) => <Models types={types} />);
    case "new-device":
    case "device":
      return withTypes((types) => <DeviceView id={id || undefined} types={types} />);
    case "new-alarm":
      return id ? withForms(({ alarm }) => <AlarmView from={id} schema={alarm} />) : <AddAlarm />;
    case "alarm":
      return withForms(({ alarm }) => <AlarmView id={id} schema={alarm} />);
    case "silence":
      return <SilenceForm />;
    case "new-notifier":
      return withForms(({ notifiers }) =>
        id ? <NotifierView type={id} types={notifiers} /> : <AddNotifier types={notifiers} />
      );
    case "notifier":
      return withForms(({ notifiers }) => <NotifierView id={id} types={notifiers} />);
    case "test":
      return <NotifierTest id={id} />;
    case "site":
      return withForms(({ site }) => <SiteForm schema={site} />);
    case "forecast":
      return withForms(({ forecast }) => <ForecastForm schema={forecast} />);
    case "link":
      return withForms(({ link }) => <LinkForm schema={link} />);
    case "main-battery":
      return <MainBatteryForm />;
    case "file":
      return <Editor at={rest} />;
    case "import":
      return <LazyImport />;
    case "changes":
      return <Changes />;
    case "help":
      return <Help />;
    case "log":
      return <Log />;
    case "traffic":
      return withTypes((types) => <Traffic id={id} types={types} />);
    default:
      return <Overview />;
  }
}
