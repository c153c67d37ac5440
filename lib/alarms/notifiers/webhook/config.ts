import * as field from "../../../fields/fields.ts";
import { headersField, tokenField, urlField } from "../../../fields/web_fields.ts";
import { notifierFields } from "../common_fields.ts";

export interface WebhookConfig {
  id: string;
  type: "webhook";
  url: string;
  headers?: Record<string, string>;
  token?: string;
}

export const webhookSchema: field.Field<WebhookConfig> = field.lazy(() =>
  field.group({
    ...notifierFields("webhook"),
    url: field.described(
      field.secret(urlField),
      "Address",
      "Where each message is posted, as JSON. It may hold a login.",
    ),
    headers: headersField.optional(),
    token: tokenField.optional(),
  })
);
