// No single reading shows whether a fall or a jump is a glitch. So an account goes on from each such reading, and keeps
// the course that it left, with the books as they were. If the counter comes back to that course, so do the books.
import { roundTo } from "../../util/decimal.ts";
import { agreedEntries, type Books, microWattHours, quarterBefore, withAmount } from "./books.ts";
import { isPlausible } from "./counter.ts";
import * as daily from "./daily_reset.ts";
import { isFarBeyond, isSudden, type Leap, settleLeap, withoutLeap } from "./leap.ts";
import type { CounterRole } from "./role.ts";
import type { Seam } from "./seam.ts";

const [MINUTE, HOUR, DAY] = [60, 3600, 86_400];
const CLIMBS_TO_BELIEVE = 2;
/** A counter that was moving cannot rise by more than this much at once, plus this rate. */
const [MAX_STEP_KWH, MAX_KWH_PER_SECOND] = [5, 250 / HOUR];
/** A rise is a jump, and may be a spike, if it is so many times the usual one. */
const JUMP = 2;
/** Below this size a jump or a fall is common, and is not worth remembering for long. */
const SMALL_KWH = 0.1;
/** A course is given up after both this many ordinary rises, and this long. */
const PATIENCE = { rises: 12, small: 15 * MINUTE, large: 6 * HOUR };
const MAX_FORKS = 6;
/** Readings this close together leave no room for an outage between them. */
const UNBROKEN = 15 * MINUTE;
/** The most that a dip just after an outage is taken to have hidden. A larger step is another meter. */
const MAX_HIDDEN_KWH = 100;
/** The share by which the two edges of a glitch may differ. */
const EDGE_TOLERANCE = 0.1;
/** A change of scale is by a power of ten. */
const RESCALED = 5;

/** One way to read a counter's past. Values are in kWh, times in Unix seconds. */
export interface Course {
  level: number;
  time: number;
  /** When `level` was first read. */
  changed?: number;
  /** The size of an ordinary rise. */
  usual?: number;
  /** The seconds between the two readings of its last rise. */
  interval?: number;
  leap?: Leap;
  /** No ordinary reading has followed its last jump or fall. */
  brief?: boolean;
  books?: Books;
  /** It began at a value that does not follow from the one before. Until it climbs, the books from before it stand. */
  unproven?: { climbs: number; books: Books };
  resets?: daily.ResetClock;
}

/** A course that was left, and can still be come back to. */
interface Fork extends Course {
  /** The jumps less the falls that lie between it and the present course. */
  apart: number;
  /** When it was left, and by how large a step. */
  left: number;
  edge: number;
  /** Ordinary rises since then. */
  rises: number;
  /** It was left for a value near zero. */
  zeroed?: boolean;
  /** It has been judged a glitch once, so only a close match brings it back. */
  rejected?: boolean;
}

/** All that must be remembered of a counter. A state without the optional parts is whole too. */
export interface AccountState extends Course {
  /** Each leaves out the first `shared` entries of its books, which are as in the present course's. */
  forks?: (Fork & { shared?: number })[];
  seam?: Seam;
}

/** Books one counter's readings, which must come in time order. */
export class CounterAccount {
  #course?: Course;
  #forks: Fork[] = [];

  constructor(private role: CounterRole, state?: AccountState) {
    if (!state) return;
    const { forks = [], seam: _, ...course } = state;
    this.#course = course;
    this.#forks = forks.map(({ shared = 0, books = [], ...fork }) => ({
      ...fork,
      books: [...course.books?.slice(0, shared) ?? [], ...books],
    }));
  }

  /** The books as they stand now. */
  get books(): Books {
    return this.#course ? believedBooks(this.#course) : [];
  }

  get last(): Pick<Course, "level" | "time"> | undefined {
    return this.#course;
  }

  /** Goes on as another meter that stood at `level`, in kWh. What is booked stays. */
  relevel(level: number): void {
    const { time, changed, usual, interval } = this.#course!;
    this.#course = { level, time, changed, usual, interval, books: this.books };
    this.#forks = [];
  }

  /** `reading` is in the metric's unit. */
  take(time: number, reading: number): void {
    const value = reading * this.role.kwh;
    const course = this.#course;
    if (!course) return this.#begin(time, value, [], this.role.daily ? { began: time } : undefined);
    if (this.role.daily && this.#passOutage(course, time, value)) return;
    if (value === course.level) return this.#stay(course, time);
    if (this.#isRescaled(course, time, value)) return this.#breakOff(course, time, value);
    this.#forks = this.#forks.filter((fork) => !this.#hasLapsed(fork, time));
    const fork = this.#returnedTo(course, time, value);
    if (fork) this.#resume(course, fork, time, value);
    else if (this.#follows(course, time, value)) this.#rise(course, time, value);
    else if (this.#wraps(course, time, value)) this.#wrap(course, time, value);
    else if (this.role.daily && daily.looksReset(course, time, value)) this.#reset(course, time, value);
    else this.#breakOff(course, time, value);
  }

  /** The state to go on from, without the entries that nothing can change any more. Call between quarter hours. */
  close(): AccountState | undefined {
    const course = this.#course;
    if (!course) return undefined;
    const forks = this.#forks.filter((fork) => !this.#hasLapsed(fork, course.time));
    const all: Course[] = [course, ...forks];
    const versions: Books[] = [];
    let open = Infinity;
    const resets = all.map((each) => each.resets && daily.withoutOldOutage(each.resets, course.time));
    all.forEach((each, i) => {
      open = Math.min(open, resets[i]?.outage?.to ?? Infinity, each.leap?.time ?? Infinity);
      versions.push(...versionsOfBooks(each));
    });
    const agreed = agreedEntries(versions, quarterBefore(open));
    const [own, ...packed] = all.map((each, i) => {
      const { books = [], unproven } = each;
      return Object.assign({}, each, {
        resets: resets[i],
        books: books.length > agreed ? books.slice(agreed) : undefined,
        unproven: unproven && { climbs: unproven.climbs, books: unproven.books.slice(agreed) },
      });
    }) as [Course, ...NonNullable<AccountState["forks"]>];
    for (const fork of packed) {
      const { books = [] } = fork;
      fork.apart = roundTo(fork.apart, 9);
      fork.edge = roundTo(fork.edge, 3);
      fork.shared = agreedEntries([books, own.books ?? []], Infinity);
      fork.books = books.length > fork.shared ? books.slice(fork.shared) : undefined;
    }
    return { ...own, forks: packed.length ? packed : undefined };
  }

  /** A daily counter's first reading of a day is all that day's, unless it proves to be a spike. */
  #begin(time: number, value: number, books: Books, resets?: daily.ResetClock): void {
    const { usual, interval } = this.#course ?? {};
    this.#course = { level: value, time, changed: time, usual, interval, books, resets };
    this.#forks = [];
    if (!this.role.daily || value <= 0) return;
    this.#forks = [{
      level: 0,
      time: time - DAY,
      usual,
      interval,
      books,
      resets,
      apart: value,
      edge: value,
      left: time,
      rises: 0,
    }];
    if (isPlausible(value, DAY)) this.#course.books = withAmount(books, quarterBefore(time), microWattHours(0, value));
  }

  /** Returns whether a new day has begun unseen, and the reading is dealt with. */
  #passOutage(course: Course, time: number, value: number): boolean {
    if (time - course.time <= HOUR) return false;
    const wasReset = daily.wasResetUnseen(course, time, value, this.role.timezone);
    course.resets = daily.withOutage(course, time, value, wasReset);
    if (wasReset) this.#begin(time, value, closingBooks(course), course.resets);
    return wasReset;
  }

  #stay(course: Course, time: number): void {
    [course.time, course.brief] = [time, undefined];
    const { leap } = course;
    if (leap?.standing === "last" || (leap?.standing === "withheld" && time - leap.time > UNBROKEN)) {
      course.leap = undefined;
    }
    // A daily counter that stays low this long has been reset.
    if (this.role.daily && course.unproven && time - course.changed! >= HOUR) course.unproven = undefined;
  }

  #follows({ level, time: seen, changed = seen }: Course, time: number, value: number): boolean {
    const isDaysFirst = this.role.daily && level === 0;
    return isPlausible(value - level, time - seen) &&
      (isDaysFirst || value - level <= MAX_STEP_KWH + (time - changed) * MAX_KWH_PER_SECOND);
  }

  /** Where the config has changed the counter's scale, a value many times the last is the same total over again. */
  #isRescaled(course: Course, time: number, value: number): boolean {
    return course.level > 0 && value > RESCALED * course.level &&
      Boolean(this.role.earlier?.some(({ until }) => course.time < until && until <= time));
  }

  #span(time: number): number {
    return ((this.role.earlier?.find(({ until }) => time < until) ?? this.role).wraps ?? 0) * this.role.kwh;
  }

  /** Zero is what a device sends when it does not know, so zero alone never proves a wrap. */
  #wraps(course: Course, time: number, value: number): boolean {
    const span = this.#span(time);
    return value > 0 && value + span - course.level < span / 10 && this.#follows(course, time, value + span);
  }

  /** The course whose leaving this reading best undoes: the far edge of a spike or a dip matches the near one. */
  #returnedTo(course: Course, time: number, value: number): Fork | undefined {
    const move = value - course.level;
    const isOutage = time - course.time > UNBROKEN && this.#follows(course, time, value);
    const isUndone = (fork: Fork) => {
      if (course.unproven && fork.apart < 0 && this.#wraps(fork, time, value)) return true;
      if (fork.apart * move >= 0 || !this.#follows(fork, time, value)) return false;
      // What the counter must truly have risen meanwhile, beyond the climbs that it showed.
      const unexplained = fork.apart + move;
      if (fork.rejected && (isOutage || unexplained > Math.abs(move) * EDGE_TOLERANCE)) return false;
      // A small dip does not undo a large rise, such as that of an outage.
      if (move < 0 && unexplained > -move && time - course.time <= HOUR && fork.rises >= PATIENCE.rises) return false;
      if (move < 0 && this.#isFreshStart(course, fork, time, value)) return false;
      if (course.unproven && (move < 0 || fork.level > course.level)) return true;
      if (fork.zeroed && !this.#endsDip(course, fork, time, value)) return false;
      return unexplained >= -Math.abs(move) * (value ? EDGE_TOLERANCE : 1e-9);
    };
    return this.#forks.filter(isUndone).sort((a, b) => Math.abs(a.apart + move) - Math.abs(b.apart + move))[0];
  }

  /** A reset can bring a counter back to where it stood before a true rise. Only a brief, sudden rise is then a spike. */
  #isFreshStart(course: Course, fork: Fork, time: number, value: number): boolean {
    if (fork.left - fork.time <= UNBROKEN && time - fork.left <= HOUR) return false;
    if (!this.role.daily) return value === 0;
    return daily.looksReset(course, time, value) && (!fork.level || daily.isResetDue(course, time, this.role.timezone));
  }

  /** A counter that has started again from zero passes its old level in time. That is no return, unless by a leap. */
  #endsDip(course: Course, fork: Fork, time: number, value: number): boolean {
    return time - fork.left <= HOUR || !this.#follows(course, time, value) ||
      (time - course.time <= UNBROKEN && value - course.level >= SMALL_KWH);
  }

  #hasLapsed({ edge, left, rises }: Fork, time: number): boolean {
    if (this.role.daily && time - left > PATIENCE.large) return true;
    return rises >= PATIENCE.rises && time - left > (Math.abs(edge) < SMALL_KWH ? PATIENCE.small : PATIENCE.large);
  }

  #resume(course: Course, fork: Fork, time: number, value: number): void {
    const { apart: _apart, edge: _edge, left: _left, rises: _rises, zeroed: _zeroed, rejected, ...resumed } = fork;
    const move = value - course.level;
    // Later forks lie on the course that is now given up, but a spike may have further to fall.
    const stays = (other: Fork) => other !== fork && (other.left <= fork.left || (move < 0 && other.level <= value));
    const others = this.#forks.filter(stays).map((other) => ({
      ...other,
      apart: other.apart + move,
    }));
    this.#forks = [];
    this.#rise(this.#course = resumed, time, value);
    // If that rise was a jump too, the fork is still open.
    const own = rejected ? [] : this.#forks.map((each) => ({ ...each, left: fork.left }));
    this.#forks = others;
    for (const each of own) this.#keep(each);
    // The return may be the glitch. But a mere dip is forgotten, or a true reset would be taken for a return to it.
    if (!course.unproven && (move < 0 || !this.role.daily)) {
      this.#keep({ ...course, apart: move, edge: move, left: time, rises: 0, rejected: !rejected || undefined });
    }
  }

  /** Keeps a copy of the course, which is about to move by `edge`. */
  #leave(course: Course, time: number, edge: number, zeroed?: true): void {
    for (const fork of this.#forks) fork.apart += edge;
    this.#keep({ ...course, apart: edge, edge, left: time, rises: 0, zeroed });
  }

  #keep(added: Fork): void {
    if (this.#forks.push(added) <= MAX_FORKS) return;
    const worth = ({ brief, rejected, edge }: Fork) => brief || rejected ? 0 : Math.abs(edge);
    const least = this.#forks.slice(0, -1).reduce((a, b) => worth(b) <= worth(a) ? b : a);
    this.#forks = this.#forks.filter((fork) => fork !== least);
  }

  #rise(course: Course, time: number, value: number): void {
    if (value < course.level) return this.#wrap(course, time, value);
    const step = value - course.level;
    if (!step) return this.#stay(course, time);
    // After a long rest only the same step is usual: that is the counter's resolution.
    const hasRested = course.time - (course.changed ?? course.time) > UNBROKEN;
    const isJump = step > (hasRested ? 1 + EDGE_TOLERANCE : JUMP) * (course.usual ?? 0) ||
      (hasRested && step < (1 - EDGE_TOLERANCE) * course.usual!);
    if (isJump) this.#leave(course, time, step);
    else for (const fork of this.#forks) fork.rises++;
    const seconds = time - course.time;
    if (course.leap) course.books = settleLeap(course.books ?? [], course.leap, { kwh: step, seconds });
    [course.leap, course.interval] = [this.#leapTo(course, time, value), seconds];
    course.books = withAmount(course.books ?? [], quarterBefore(time), microWattHours(course.level, value));
    course.usual = microWattHours(0, Math.min(step, course.usual ? JUMP * course.usual : SMALL_KWH)) / 1e9;
    [course.level, course.time, course.changed, course.brief] = [value, time, time, isJump || undefined];
    const climbs = (course.unproven?.climbs ?? Infinity) + 1;
    course.unproven = climbs < CLIMBS_TO_BELIEVE ? { ...course.unproven!, climbs } : undefined;
  }

  #leapTo(
    { level, time: seen, changed = seen, usual, interval, unproven }: Course,
    time: number,
    value: number,
  ): Leap | undefined {
    // A counter that has not moved yet may have been frozen, and be catching up. But zero means that it did not know.
    const step = { kwh: microWattHours(level, value) / 1e9, seconds: time - (usual || !level ? seen : changed) };
    if (unproven || !isSudden(step)) return undefined;
    if (!usual) return this.role.daily ? undefined : { ...step, time, standing: "first" };
    return interval && isFarBeyond(step, { kwh: usual, seconds: interval })
      ? { ...step, time, standing: "last" }
      : undefined;
  }

  #wrap(course: Course, time: number, value: number): void {
    const span = this.#span(time);
    this.#leave(course, time, -span, true);
    course.level -= span;
    this.#rise(course, time, value);
  }

  /** What the counter shows has been made since. At its usual time a reset is believed at once; else after one climb. */
  #reset(course: Course, time: number, value: number): void {
    const before = closingBooks(course);
    const { resets, books } = daily.afterReset(course, time, before, this.role.timezone);
    const isDue = daily.isResetDue(course, time, this.role.timezone);
    this.#breakOff(course, time, value, true);
    Object.assign(this.#course!, {
      resets,
      books: withAmount(books, quarterBefore(time), microWattHours(0, value)),
      unproven: isDue ? undefined : { climbs: CLIMBS_TO_BELIEVE - 1, books: before },
    });
  }

  /** The value is a glitch or another meter's. Either way, the step to it is no energy. */
  #breakOff(course: Course, time: number, value: number, zeroed = value <= course.level / 10): void {
    const { usual, interval, resets, level } = course;
    const before = value < level ? closingBooks(course) : believedBooks(course);
    const leap: Leap | undefined = value < level && course.leap?.standing === "last" && time - course.time <= UNBROKEN
      ? { ...course.leap, standing: "withheld" }
      : undefined;
    // On its way up from zero a counter passes every lower level again, so those are kept only behind a likely spike.
    const isSuspect = course.brief || course.unproven;
    if (zeroed) this.#forks = this.#forks.filter((fork) => fork.level > (isSuspect ? value : level));
    // But the first readings after an outage may have been too low, and then the step is the rest of its rise.
    const outage = this.#forks.findLast((fork) =>
      fork.left - fork.time > UNBROKEN && time - fork.left <= UNBROKEN && fork.apart > 0 && !course.unproven &&
      value > level && value - level <= MAX_HIDDEN_KWH && this.#follows(fork, time, value) &&
      !this.#isRescaled(course, time, value)
    );
    const books = outage ? withAmount(before, quarterBefore(time), microWattHours(level, value)) : before;
    this.#leave(course, time, value - level, zeroed || undefined);
    const unproven = { climbs: 0, books: before };
    this.#course = { level: value, time, changed: time, usual, interval, leap, brief: true, books, unproven, resets };
  }
}

function believedBooks({ books = [], unproven }: Course): Books {
  return unproven?.books ?? books;
}

/** The books of a course that ends here, so that no reading will confirm a leap in its last one. */
function closingBooks(course: Course): Books {
  return course.leap?.standing === "last" ? withoutLeap(believedBooks(course), course.leap) : believedBooks(course);
}

function versionsOfBooks({ books = [], unproven }: Course): Books[] {
  return unproven ? [books, unproven.books] : [books];
}

/** A state that can no longer change what is booked, for books that have been changed from outside. */
export function withClosedBooks({ level, time, changed, usual, interval, resets, seam }: AccountState): AccountState {
  return { level, time, changed, usual, interval, seam, resets: resets && { ...resets, outage: undefined } };
}

/** The quarter hours whose energy later readings can still change. */
export function openQuarters(state: AccountState | undefined): Set<number> {
  const quarters = new Set<number>();
  for (const course of state ? [state, ...state.forks ?? []] : []) {
    for (const books of versionsOfBooks(course)) for (const [quarter] of books) quarters.add(quarter);
  }
  return quarters;
}
