import type { Loaded } from "../session/http.ts";
import type { Document } from "../values/print.ts";

export const PAGE_ROWS = 100;
const SPLIT_ROWS = 3 * PAGE_ROWS;

export interface PageResult {
  page: Document[];
  isDone: boolean;
  continueCursor: string;
  splitCursor: string | null;
  pageStatus: "SplitRecommended" | "SplitRequired" | null;
}

export interface Bounds {
  cursor: string | null;
  endCursor?: string;
}

type Subscribe = (bounds: Bounds, onResult: (result: Loaded<PageResult>) => void) => () => void;

interface Page extends Bounds {
  count: number;
  /** Whether it reaches the end of the range, and so takes in whatever is added there. */
  last: boolean;
  rows?: Document[];
  stop?: () => void;
}

/**
 * An index range as a list of rows. Only the pages around the rows in view hold documents and a
 * subscription; of the others just the cursors and the count are kept. Each page starts where the one
 * before it ends, so no write can open a gap or show a row twice. A page that grows large is split,
 * and one that becomes empty joins its neighbour.
 */
export class PageWindow {
  error?: string;
  readonly #subscribe: Subscribe;
  readonly #onChange: () => void;
  readonly #pages: Page[] = [{ cursor: null, count: 0, last: false }];
  #watched: { page: Page; offset: number }[] = [];
  #count = 0;
  #view = { first: 0, last: 0 };

  constructor(subscribe: Subscribe, onChange: () => void) {
    this.#subscribe = subscribe;
    this.#onChange = onChange;
  }

  /** The rows found so far. */
  get count(): number {
    return this.#count;
  }

  get complete(): boolean {
    return this.#pages.at(-1)?.last ?? false;
  }

  rowAt(index: number): Document | undefined {
    const holder = this.#watched.findLast(({ offset }) => offset <= index);
    return holder?.page.rows?.[index - holder.offset];
  }

  loadedRows(): Document[] {
    return this.#watched.flatMap(({ page }) => page.rows ?? []);
  }

  show(first: number, last: number): void {
    this.#view = { first, last };
    this.#arrange();
  }

  close(): void {
    for (const page of this.#pages) release(page);
  }

  #arrange(): void {
    const tail = this.#pages.at(-1);
    // A page that its size in bytes cut short has large documents, so look less far ahead.
    const margin = Math.min(PAGE_ROWS, Math.max(...this.#watched.map(({ page }) => page.count), 1));
    const from = Math.min(this.#view.first, this.#count) - margin;
    const to = this.#view.last + margin;
    if (tail?.endCursor !== undefined && !tail.last && this.#count <= to) {
      this.#pages.push({ cursor: tail.endCursor, count: 0, last: false });
    }
    this.#watched = [];
    let offset = 0;
    for (const page of this.#pages) {
      if (offset <= to && offset + page.count >= from) {
        this.#watched.push({ page, offset });
        const { cursor, endCursor } = page;
        page.stop ??= this.#subscribe({ cursor, endCursor }, (result) => this.#receive(page, result));
      } else if (page.stop) release(page);
      offset += page.count;
    }
    this.#count = offset;
  }

  #receive(page: Page, { data, error }: Loaded<PageResult>): void {
    this.error = error;
    if (data) {
      const place = this.#pages.indexOf(page);
      const overflows = data.pageStatus === "SplitRequired" || data.page.length > SPLIT_ROWS;
      if (page.endCursor !== undefined && overflows && data.splitCursor) {
        this.#split(place, page, data.splitCursor, data.page);
      } else {
        // A subscription that lost its end, as on a reconnect, no longer meets the pages after it.
        if (page.endCursor !== undefined && page.endCursor !== data.continueCursor) {
          this.#pages.splice(place + 1).forEach(release);
        }
        Object.assign(page, { rows: data.page, count: data.page.length, last: data.isDone });
        page.endCursor = data.continueCursor;
        if (page.count === 0) this.#join(Math.min(place, this.#pages.length - 2));
      }
    }
    this.#count = this.#pages.reduce((sum, { count }) => sum + count, 0);
    this.#arrange();
    this.#onChange();
  }

  #split(place: number, page: Page, at: string, rows: Document[]): void {
    const { cursor, endCursor, last } = page;
    const half = Math.ceil(rows.length / 2);
    release(page);
    this.#pages.splice(
      place,
      1,
      { cursor, endCursor: at, last: false, count: half, rows: rows.slice(0, half) },
      { cursor: at, endCursor, last, count: rows.length - half, rows: rows.slice(half) },
    );
  }

  #join(place: number): void {
    const left = this.#pages[place];
    const right = this.#pages[place + 1];
    if (!left || !right) return;
    const rows = left.rows && right.rows && [...left.rows, ...right.rows];
    const count = left.count + right.count;
    const joined = { cursor: left.cursor, endCursor: right.endCursor, last: right.last, count, rows };
    this.#pages.splice(place, 2, joined).forEach(release);
  }
}

function release(page: Page): void {
  page.stop?.();
  page.stop = page.rows = undefined;
}
