/** @deprecated Import it from lib/fields/unit_fields.ts. */
export { patternField, unitsField } from "../fields/unit_fields.ts";
