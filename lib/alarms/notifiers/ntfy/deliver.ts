import type { Deliver } from "../descriptor.ts";
import type { Letter } from "../letter.ts";
import { post } from "../post.ts";
import { textOf, titleOf } from "../wording.ts";
import { type NtfyConfig, ntfyTarget } from "./config.ts";

function ntfyBody(letter: Letter, topic: string): object {
  const { state, severity } = letter;
  const cleared = state === "cleared";
  return {
    topic,
    title: titleOf(letter),
    message: textOf(letter),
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
