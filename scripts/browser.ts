import { type Browser, chromium } from "playwright-core";
import { findTool } from "./tools.ts";

/** The system's Chromium, headless and making no requests of its own. */
export function launchBrowser(): Promise<Browser> {
  return chromium.launch({
    executablePath: findTool("chromium"),
    args: [
      "--disable-gpu",
      "--disable-quic",
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-sync",
    ],
  });
}
