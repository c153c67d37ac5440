// What the views have in common.
import type { ComponentChildren, VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { useFixed } from "./requests.ts";
import { type RequestError, useSession } from "./session.ts";

interface PageProps {
  title: string;
  /** The view above it. */
  up?: [href: string, label: string];
  isWide?: boolean;
  children: ComponentChildren;
}

/** A view below the overview. It takes the focus, as a page that has loaded would. */
export function Page({ title, up = ["#", "Set up"], isWide, children }: PageProps): VNode {
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => {
    scrollTo(0, 0);
    heading.current!.focus({ preventScroll: true });
  }, []);
  return (
    <div class={`view stack ${isWide ? "wide" : ""}`}>
      <div>
        <a class="quiet up" href={up[0]}>{up[1]}</a>
        <h1 ref={heading} tabindex={-1}>{title}</h1>
      </div>
      {children}
    </div>
  );
}

export function Gone({ what }: { what: string }): VNode {
  const [mistake] = useSession().file.value.mistakes;
  return (
    <Page title="Not found">
      {mistake
        ? (
          <p class="notice error">
            The config file has a mistake: {mistake.message} <a href="#file">Open the file</a> to correct it.
          </p>
        )
        : <p class="panel empty">The config has no such {what}. It may have been renamed or removed.</p>}
    </Page>
  );
}

export function Section(
  { title, action, children }: { title: string; action?: ComponentChildren; children: ComponentChildren },
): VNode {
  return (
    <section class="panel group">
      <header>
        <h2>{title}</h2>
        {action}
      </header>
      {children}
    </section>
  );
}

interface RowProps {
  title: ComponentChildren;
  detail?: ComponentChildren;
  icon?: ComponentChildren;
  end?: ComponentChildren;
  href?: string;
  onClick?(): void;
}

/** An item of a `menu` list. All of it is one link or button, or neither. */
export function Row({ title, detail, icon, end, href, onClick }: RowProps): VNode {
  const content = (
    <>
      {icon}
      <span class="words">
        <strong>{title}</strong>
        {detail && <span class="detail">{detail}</span>}
      </span>
      {end}
    </>
  );
  return (
    <li>
      {href
        ? <a class="row" href={href}>{content}</a>
        : onClick
        ? <button type="button" class="row" onClick={onClick}>{content}</button>
        : <div class="row">{content}</div>}
    </li>
  );
}

export function Busy({ children }: { children: ComponentChildren }): VNode {
  return <p class="busy" role="status">{children}</p>;
}

export function Failure({ of }: { of?: RequestError }): VNode | null {
  return of ? <p class="notice error" role="alert">{of.message}</p> : null;
}

/** Shows its content once an answer of `useFixed` has come. */
export function Fetched<T>({ route, children }: { route: string; children(answer: T): VNode }): VNode {
  const { answer, failure } = useFixed<T>(route);
  if (answer) return children(answer);
  return (
    <Page title="One moment">
      <Failure of={failure} />
      {failure?.status !== 401 && <Busy>Loading…</Busy>}
    </Page>
  );
}
