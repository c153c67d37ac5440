import { MAX_PATTERNS, type PrivacyRules } from "../model/privacy/rules.ts";
import * as field from "../fields/fields.ts";
import { patternField } from "../fields/unit_fields.ts";

export const privacySchema: field.Field<PrivacyRules> = field.described(
  field.lazy(() => {
    const entry = field.crossChecked(patternField, (pattern, complain) => {
      // It would match nothing, and the owner would believe the device hidden.
      if (pattern && !/[.*]/.test(pattern)) complain([], `This is no metric. For all of a device, write ${pattern}.*`);
    });
    const patterns = field.oneOrList(entry, MAX_PATTERNS).nullish();
    return field.crossChecked(
      field.group({
        hide: field.described(patterns, "Hide", "Metrics, or patterns such as cabin.*, that only the owner sees."),
        show: field.described(
          patterns,
          "Show",
          "Metrics or patterns that visitors see, although Skerry would hide them.",
        ),
      }),
      ({ hide, show }, complain) => {
        const both = Array.isArray(hide) && Array.isArray(show) && show.find((one) => one && hide.includes(one));
        if (both) complain(["show"], `${both} is under "hide" too. Keep it in one of the two.`);
      },
    ).transform(({ hide, show }) => ({ hide: hide ?? [], show: show ?? [] }));
  }),
  "Privacy",
  "What visitors see. Positions are hidden unless they are shown here.",
);
