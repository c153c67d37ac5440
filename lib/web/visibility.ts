/** @deprecated Import it from lib/viewers/visibility.ts. */
export { maySee, type Viewer, visibleOf, visibleReadings, visibleState } from "../viewers/visibility.ts";
