/** Hands each message to whoever listens just then. */
export class Broadcast<Message> {
  #listeners = new Set<(message: Message) => void>();

  /** Returns a function that stops. */
  listen(listener: (message: Message) => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  send = (message: Message): void => this.#listeners.forEach((listener) => listener(message));
}
