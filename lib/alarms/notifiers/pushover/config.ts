import * as field from "../../../fields/fields.ts";
import { urlField } from "../../../fields/web_fields.ts";
import { notifierFields } from "../common_fields.ts";

export interface PushoverConfig {
  id: string;
  type: "pushover";
  user: string;
  token: string;
  device?: string;
  emergency?: boolean;
  url?: string;
}

export const pushoverSchema: field.Field<PushoverConfig> = field.lazy(() =>
  field.group({
    ...notifierFields("pushover"),
    user: field.described(
      field.secret(field.line(100)),
      "User key",
      "Your user key, or a group's, as Pushover's app and website show it.",
    ),
    token: field.described(
      field.secret(field.line(100)),
      "Application token",
      "Make an application for Skerry on Pushover's website. It then shows this token.",
    ),
    device: field.optional(field.line(200), "Device", "The name of one of your devices. By default all are told."),
    emergency: field.optional(
      field.boolean,
      "Insist on critical alarms",
      "A critical alarm sounds every minute, for up to three hours, until you confirm it in Pushover.",
      false,
    ),
    url: field.optional(field.secret(urlField), "Server", "Only for a stand-in. By default it is Pushover's."),
  })
);
