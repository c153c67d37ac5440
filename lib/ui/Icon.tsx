// The content security policy allows no inline style, so whatever has a colour of its own is SVG.
import type { VNode } from "preact";
import type { Colour } from "../model/panels.ts";

/** Strokes on a grid of 24. */
const PATHS = {
  solar:
    "M8 12a4 4 0 1 0 8 0a4 4 0 1 0-8 0M12 2.5v2M12 19.5v2M2.5 12h2M19.5 12h2M5.3 5.3l1.4 1.4M17.3 17.3l1.4 1.4M5.3 18.7l1.4-1.4M17.3 6.7l1.4-1.4",
  wind: "M12 10V2M12 10l7 4M12 10l-7 4M12 13v9M9 22h6M11 10a1 1 0 1 0 2 0a1 1 0 1 0-2 0",
  water:
    "M3 7q2.25-3 4.5 0t4.5 0t4.5 0t4.5 0M3 12.5q2.25-3 4.5 0t4.5 0t4.5 0t4.5 0M3 18q2.25-3 4.5 0t4.5 0t4.5 0t4.5 0",
  generator: "M3 9h18v10H3zM7 9V5h6v4M6 19v2M18 19v2M12.5 11l-2.5 3h4l-2.5 3",
  alternator: "M3 12a9 9 0 1 0 18 0a9 9 0 1 0-18 0M7 12q2.5-5 5 0t5 0",
  shore: "M9 3v5M15 3v5M6 8h12v4a6 6 0 0 1-12 0zM12 18v4",
  charger: "M13.5 2L5 13.5h6.5L10.5 22L19 10.5h-6.5z",
  battery: "M3 7h16v10H3zM22 10.5v3M6.5 10v4M10 10v4",
  inverter: "M4 4h16v16H4zM20 4L4 20M7 8h4M12.5 16q1.25-2.5 2.5 0t2.5 0",
  load: "M3 11.5L12 4l9 7.5M5.5 9.5V20h13V9.5M10 20v-5h4v5",
  tank: "M12 3c4 5 6 8 6 11.5a6 6 0 0 1-12 0C6 11 8 8 12 3z",
  sensor: "M10 14V5a2 2 0 0 1 4 0v9a4 4 0 1 1-4 0zM12 17v-6",
  other: "M4 17a9 9 0 1 1 16 0M12 14l4-5",
  history: "M3 4v16h18M6 15l4-5l4 3l6-7",
  devices: "M4 4h7v7H4zM13 4h7v7h-7zM4 13h7v7H4zM13 13h7v7h-7z",
  alarms: "M6 17v-6a6 6 0 0 1 12 0v6l1.5 1.5h-15zM10 21.5h4",
  anchor: "M10 5a2 2 0 1 0 4 0a2 2 0 1 0-4 0M12 7v14M8.5 10.5h7M6.5 14H4a8 7 0 0 0 16 0h-2.5",
  compass: "M3 12a9 9 0 1 0 18 0a9 9 0 1 0-18 0M15.5 8.5l-2 5l-5 2l2-5z",
  controls: "M12 3v9M7 6.2a8 8 0 1 0 10 0",
  theme: "M3 12a9 9 0 1 0 18 0a9 9 0 1 0-18 0M12 3v18M15 4v16M18 6v12",
  arrow: "M12 3v18M6 15l6 6l6-6",
};
export type IconName = keyof typeof PATHS;

/** Attributes that give an SVG element a colour, as its `currentColor`. */
export function tinted(colour: Colour | undefined, className: string): { class: string; color?: string } {
  return typeof colour === "number" ? { class: `${className} colour-${colour}` } : { class: className, color: colour };
}

export function IconPath({ name, transform }: { name: IconName; transform?: string }): VNode {
  return <path class="glyph" d={PATHS[name]} transform={transform} />;
}

export function Icon({ name, colour, turn }: { name: IconName; colour?: Colour; turn?: number }): VNode {
  return (
    <svg {...tinted(colour, "icon")} viewBox="0 0 24 24" aria-hidden="true">
      <IconPath name={name} transform={turn ? `rotate(${turn} 12 12)` : undefined} />
    </svg>
  );
}

export function Swatch({ colour, dashed }: { colour?: Colour; dashed?: boolean }): VNode {
  return (
    <svg {...tinted(colour, "swatch")} viewBox="0 0 14 4" aria-hidden="true">
      <path d={dashed ? "M0 2h5M9 2h5" : "M0 2h14"} />
    </svg>
  );
}

/** A bar that is `percent` full. */
export function Meter({ percent, colour }: { percent: number | null; colour?: Colour }): VNode {
  return (
    <svg {...tinted(colour, "meter")} aria-hidden="true">
      <rect width={`${Math.min(100, Math.max(0, percent ?? 0))}%`} height="100%" />
    </svg>
  );
}
