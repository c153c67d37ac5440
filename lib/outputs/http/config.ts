import * as field from "../../fields/fields.ts";
import { unitsField } from "../../fields/unit_fields.ts";
import { headersField, tokenField, urlField, WEB_ADDRESS } from "../../fields/web_fields.ts";
import type { UnitChoices } from "../../model/units.ts";
import { DAY } from "../../util/duration.ts";
import { InputError } from "../../util/errors.ts";
import { type CommonOutputConfig, outputFields, sendingFields } from "../common_fields.ts";
import { checkTemplate } from "./tags.ts";

export interface HttpOutputConfig extends CommonOutputConfig {
  type: "http";
  url: string;
  method?: "GET" | "POST" | "PUT" | "PATCH";
  headers?: Record<string, string>;
  token?: string;
  content_type?: string;
  body?: string;
  units?: UnitChoices;
}

const templateUrl = field.scalar("an address such as https://example.org/path", (text) => {
  if (!urlField.safeParse(text).success) {
    throw new InputError("This is not a web address. Write it in full, from https:// on.");
  }
  if (/^https?:\/\/[^/?]*\{\{/i.test(text)) {
    throw new InputError("A {{tag}} may be in the path or the query, and not in the host.");
  }
  return checkTemplate(text);
}, { pattern: WEB_ADDRESS });

export const httpOutputSchema: field.Field<HttpOutputConfig> = field.lazy(() =>
  field.crossChecked(
    field.group({
      ...outputFields("http"),
      ...sendingFields(DAY, "1m"),
      url: field.described(
        field.secret(templateUrl),
        "Address",
        "Where to upload. Its path and query may hold tags, such as {{house.voltage}}.",
      ),
      method: field.optional(
        field.choice("method", ["GET", "POST", "PUT", "PATCH"] as const),
        "Method",
        "The HTTP method. A GET has no body.",
        "POST",
      ),
      headers: headersField.optional(),
      token: tokenField.optional(),
      content_type: field.optional(
        field.line(200),
        "Content type",
        "The type of the body, which decides how values are escaped.",
        "application/json",
      ),
      body: field.optional(
        field.scalar("a Mustache template", checkTemplate),
        "Body",
        "A Mustache template, with tags such as {{house.voltage}}. By default it is JSON with every value.",
      ),
      units: field.optional(
        unitsField,
        "Units",
        "The units that values go out in: a preset, or a group. By default they are as stored.",
      ),
    }),
    ({ method, body }, complain) => {
      if (method === "GET" && body) complain(["body"], `A GET has no body. Put the {{tags}} in the "url".`);
    },
  )
);
