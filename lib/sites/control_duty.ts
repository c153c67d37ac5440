/** @deprecated Import SiteControls from lib/control/site_controls.ts. */
export { SiteControls as ControlDuty } from "../control/site_controls.ts";
