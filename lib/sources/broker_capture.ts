import { meaningfulLines } from "./capture_reader.ts";

/** Takes the lines of a recording, and those that `mosquitto_sub -v` prints. */
export async function* messagesOf(
  bytes: AsyncIterable<Uint8Array>,
): AsyncGenerator<{ topic: string; payload: Uint8Array; t?: number } | { problem: string }> {
  const encoder = new TextEncoder();
  for await (const [line, number] of meaningfulLines(bytes)) {
    let message;
    try {
      const [, topic, payload = ""] =
        /^(.*?\/.*?)(?: (?=[{["])| (?=\S*$)|$)(.*)$/s.exec(line.startsWith("{") ? "" : line) ?? [];
      message = topic ? { topic, payload: payload === "(null)" ? "" : payload } : JSON.parse(line);
    } catch {
      // Reported below.
    }
    const { topic, payload, t } = message ?? {};
    if (typeof topic !== "string" || payload === undefined) {
      yield { problem: `Line ${number} is neither {"topic": …, "payload": …} nor a topic and a payload.` };
    } else if (topic.includes("\ufffd")) {
      yield { problem: `Line ${number} is not UTF-8. Save the file as UTF-8.` };
    } else {
      const text = typeof payload === "string" ? payload : JSON.stringify(payload ?? "");
      yield { topic, payload: encoder.encode(text), t };
    }
  }
}
