/** @deprecated Import it from lib/fields/web_fields.ts. */
export { headersField, urlField } from "../fields/web_fields.ts";
