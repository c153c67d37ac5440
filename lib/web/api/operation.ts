import type { AnswerName } from "./answers.ts";
import type { BodyName } from "./bodies.ts";
import type { Parameter } from "./parameters.ts";

export interface Operation {
  /** The method, and the path below /api/v1. */
  route: `${"GET" | "POST" | "PUT"} /${string}`;
  summary: string;
  /** Without this, it is for whoever may look. `setup` is for the owner, where SKERRY_SETUP is on. */
  access?: "owner" | "sender" | "setup";
  /** It is about the one site that `?site=` names or implies. */
  ofSite?: true;
  parameters?: Record<string, Parameter>;
  /** These two are names, so that their schemas are loaded only for openapi.json. */
  body?: BodyName;
  answer?: AnswerName;
  /** The type of a file that it takes as its body, in place of JSON. */
  file?: string;
  /** A type of text that it answers with, besides or in place of JSON. With neither, the answer is a 204. */
  text?: string;
  /** Other statuses that come with the same answer, and what each means. */
  statuses?: Record<number, string>;
}
