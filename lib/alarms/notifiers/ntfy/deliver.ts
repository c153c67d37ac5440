import { localTime } from "../../../util/moment.ts";
import { labelOf } from "../../../util/words.ts";
import type { Deliver } from "../descriptor.ts";
import type { Letter } from "../letter.ts";
import { post } from "../post.ts";
import { type NtfyConfig, ntfyTarget } from "./config.ts";

/** A phone shows when a message arrived, which may be hours after its event, so the text says when that was. */
function ntfyBody({ state, severity, message, siteName, timezone, time, repeat, test }: Letter, topic: string): object {
  const cleared = state === "cleared";
  return {
    topic,
    title: `${siteName}: ${test ? "Test" : cleared ? "Cleared" : repeat ? "Still active" : labelOf(severity)}`,
    message: `${message}\n${cleared ? "Cleared" : "Raised"} at ${localTime(time, timezone)}`,
    priority: cleared ? 3 : { info: 3, warning: 4, critical: 5 }[severity],
    tags: [
      cleared
        ? "white_check_mark"
        : { info: "information_source", warning: "warning", critical: "rotating_light" }[severity],
    ],
  };
}

export const postToNtfy: Deliver<NtfyConfig> = (config, letter, signal) => {
  const { root, topic } = ntfyTarget(config);
  return post(root, ntfyBody(letter, topic), config, signal);
};
