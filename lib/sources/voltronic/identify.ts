import { type Ask, insist } from "./line.ts";
import { foreignProtocol } from "./replies.ts";

export const NO_ANSWER = "It does not answer";
export const DAMAGED = "Its replies arrive damaged. Check the cable, and that nothing else is asking it";

/** Why it must be asked nothing more. `isOther` says that something is there, and is no inverter that Skerry reads. */
export interface Obstacle {
  problem: string;
  isOther?: boolean;
}

/** Undefined if it speaks PI30. */
export async function checkProtocol(ask: Ask): Promise<Obstacle | undefined> {
  const answer = await insist(ask, "QPI");
  const protocol = answer.failure === "foreign" ? answer.protocol : answer.fields?.[0];
  if (protocol) return protocol === "PI30" ? undefined : { problem: foreignProtocol(protocol), isOther: true };
  if (answer.failure === "refused") return { problem: "It refuses to say which protocol it speaks", isOther: true };
  return { problem: answer.failure === "damaged" ? DAMAGED : NO_ANSWER };
}
