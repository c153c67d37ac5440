/** A viewer with this much unread is dropped. Viewers share their bytes, so this is also about the cost of all. */
const MAX_UNREAD_BYTES = 2 ** 20;

/** One viewer's bytes. What it has not read waits here and not in the stream, so that it can be let go of at once. */
export class ViewerStream {
  readonly body: ReadableStream<Uint8Array>;
  #controller!: ReadableStreamDefaultController<Uint8Array>;
  #unread: Uint8Array[];
  #room = MAX_UNREAD_BYTES;
  #waiting = false;
  #open = true;

  /** `opening` is sent first, however large. `onEnd` is called once, whichever side ends it. */
  constructor(opening: Uint8Array[], private onEnd: () => void) {
    this.#unread = opening.filter(({ length }) => length);
    this.body = new ReadableStream({
      start: (controller) => void (this.#controller = controller),
      pull: () => {
        const bytes = this.#unread.shift();
        this.#waiting = !bytes;
        this.#room = Math.min(MAX_UNREAD_BYTES, this.#room + (bytes?.length ?? 0));
        if (bytes) this.#controller.enqueue(bytes);
      },
      cancel: () => this.#end(),
    }, { highWaterMark: 0 });
  }

  send(bytes: Uint8Array): void {
    if (this.#waiting) {
      this.#waiting = false;
      return this.#controller.enqueue(bytes);
    }
    if (this.#room < 0) {
      // Only an error makes Deno close the socket. It logs what it is given, so that is a line and not a stack.
      this.#controller.error("A viewer stopped reading, and was dropped.");
      return this.#end();
    }
    this.#unread.push(bytes);
    this.#room -= bytes.length;
  }

  close(): void {
    if (this.#open) this.#controller.close();
    this.#end();
  }

  #end(): void {
    if (this.#open) this.onEnd();
    this.#open = false;
    this.#unread = [];
  }
}
