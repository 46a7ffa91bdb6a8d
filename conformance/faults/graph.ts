/** "Must come before" relations, each with its reason. */
export class Precedence<T> {
  readonly #before = new Map<T, Map<T, string>>();

  add(earlier: T | undefined, later: T | undefined, reason: string): void {
    if (earlier === undefined || later === undefined || earlier === later) return;
    this.#earlierThan(earlier);
    this.#earlierThan(later).set(earlier, reason);
  }

  /** A cycle, as its items with the reason why each precedes the next; empty if one order fits all. */
  cycle(): { item: T; reason: string }[] {
    const cleared = new Set<T>();
    for (const root of this.#before.keys()) {
      // A depth-first walk with a stack of its own, since chains are as long as the history.
      const path = [{ item: root, reason: "", rest: this.#earlierThan(root).entries() }];
      const onPath = new Set([root]);
      for (let top = path.at(-1); top; top = path.at(-1)) {
        const next = cleared.has(top.item) ? undefined : top.rest.next().value;
        if (!next) {
          cleared.add(top.item);
          onPath.delete(top.item);
          path.pop();
          continue;
        }
        const [item, reason] = next;
        if (onPath.has(item)) {
          const loop = path.slice(path.findIndex((step) => step.item === item) + 1);
          return [{ item, reason }, ...loop.reverse()];
        }
        onPath.add(item);
        path.push({ item, reason, rest: this.#earlierThan(item).entries() });
      }
    }
    return [];
  }

  #earlierThan(item: T): Map<T, string> {
    const earlier = this.#before.get(item) ?? new Map<T, string>();
    this.#before.set(item, earlier);
    return earlier;
  }
}
