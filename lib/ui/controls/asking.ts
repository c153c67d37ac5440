import { createContext } from "preact";
import type { Question } from "../Confirm.tsx";

/** `may` is false for a visitor, and while a command could not get through. */
export const Asking = createContext<{ may: boolean; ask(question: Question): void }>(undefined!);
