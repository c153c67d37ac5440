/** @deprecated Import it from lib/viewers/viewer_stream.ts. */
export { ViewerStream } from "../viewers/viewer_stream.ts";
