import { MAX_PATTERNS, type PrivacyRules } from "../model/privacy/rules.ts";
import * as field from "./fields.ts";
import { patternField } from "./unit_fields.ts";

export const privacySchema: field.Field<PrivacyRules> = field.lazy(() => {
  const patterns = field.oneOrList(patternField, MAX_PATTERNS).nullish();
  return field.crossChecked(field.group({ hide: patterns, show: patterns }), ({ hide, show }, complain) => {
    const both = Array.isArray(hide) && Array.isArray(show) && show.find((entry) => entry && hide.includes(entry));
    if (both) complain(["show"], `${both} is under "hide" too. Keep it in one of the two.`);
  }).transform(({ hide, show }) => ({ hide: hide ?? [], show: show ?? [] }));
});
