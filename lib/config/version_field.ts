import * as field from "../fields/fields.ts";
import { InputError, quoted } from "../util/errors.ts";

export const versionField: field.Field<void> = field.described(
  field.scalar("1", (text) => {
    if (text !== "1") throw new InputError(`This Skerry reads config version 1, not ${quoted(text)}. Upgrade Skerry.`);
  }, { choices: [1] }),
  "Version",
  "The format of this file.",
  1,
);
