package hull.gateway.cache;

import static java.util.Arrays.compareUnsigned;

import hull.core.index.IndexKey;
import hull.core.index.KeyRange;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Finds the ranges that hold a key, in time that grows with the matches and only logarithmically
 * with the rest. Not thread-safe.
 *
 * <p>Each database index has a treap ordered by range start, in which a node also knows the highest
 * end below it, so a search skips every subtree that ends at or before its key.
 */
final class IntervalIndex<T> {
  /** A range's place in the index, and the handle to remove it by. */
  static final class Entry<T> {
    private final long index;

    // Bare bytes, since each step through a wrapper misses the processor's cache.
    private final byte[] start;
    private final byte[] end;
    private final T value;
    private final int priority = ThreadLocalRandom.current().nextInt();

    /** Orders equal starts. */
    private final long serial;

    private byte[] highestEnd;
    private @Nullable Entry<T> left;
    private @Nullable Entry<T> right;

    private Entry(long index, KeyRange range, T value, long serial) {
      this.index = index;
      this.start = range.start().bytes();
      this.end = range.end().bytes();
      this.value = value;
      this.serial = serial;
      this.highestEnd = end;
    }

    private boolean precedes(Entry<T> other) {
      int order = compareUnsigned(start, other.start);
      return order == 0 ? serial < other.serial : order < 0;
    }

    private Entry<T> with(@Nullable Entry<T> newLeft, @Nullable Entry<T> newRight) {
      left = newLeft;
      right = newRight;
      highestEnd = end;
      if (left != null && compareUnsigned(left.highestEnd, highestEnd) > 0) {
        highestEnd = left.highestEnd;
      }
      if (right != null && compareUnsigned(right.highestEnd, highestEnd) > 0) {
        highestEnd = right.highestEnd;
      }
      return this;
    }
  }

  private final Map<Long, Entry<T>> roots = new HashMap<>();
  private long added;

  Entry<T> add(long index, KeyRange range, T value) {
    Entry<T> entry = new Entry<>(index, range, value, added++);
    roots.put(index, insert(roots.get(index), entry));
    return entry;
  }

  void remove(Entry<T> entry) {
    roots.computeIfPresent(entry.index, (index, root) -> delete(root, entry));
  }

  void clear() {
    roots.clear();
  }

  /** The visitor must not change the index. */
  void forEachContaining(long index, IndexKey key, Consumer<T> visitor) {
    search(roots.get(index), key.bytes(), visitor);
  }

  private void search(@Nullable Entry<T> root, byte[] key, Consumer<T> visitor) {
    for (Entry<T> node = root; node != null && compareUnsigned(key, node.highestEnd) < 0; ) {
      if (compareUnsigned(key, node.start) < 0) {
        node = node.left;
        continue;
      }
      search(node.left, key, visitor);
      if (compareUnsigned(key, node.end) < 0) {
        visitor.accept(node.value);
      }
      node = node.right;
    }
  }

  /** Like {@link #delete}, it leaves a node alone unless its children or highest end change. */
  private Entry<T> insert(@Nullable Entry<T> node, Entry<T> entry) {
    if (node == null) {
      return entry;
    }
    boolean goesLeft = entry.precedes(node);
    Entry<T> before = goesLeft ? node.left : node.right;
    Entry<T> child = insert(before, entry);
    if (child == before && child.highestEnd != entry.end) {
      return node;
    }
    if (goesLeft) {
      return child.priority > node.priority
          ? child.with(child.left, node.with(child.right, node.right))
          : node.with(child, node.right);
    }
    return child.priority > node.priority
        ? child.with(node.with(node.left, child.left), child.right)
        : node.with(node.left, child);
  }

  private @Nullable Entry<T> delete(@Nullable Entry<T> node, Entry<T> entry) {
    if (node == null) {
      return null;
    }
    if (node == entry) {
      return join(node.left, node.right);
    }
    boolean goesLeft = entry.precedes(node);
    Entry<T> before = goesLeft ? node.left : node.right;
    Entry<T> child = delete(before, entry);
    if (child == before && node.highestEnd != entry.end) {
      return node;
    }
    return goesLeft ? node.with(child, node.right) : node.with(node.left, child);
  }

  private @Nullable Entry<T> join(@Nullable Entry<T> lower, @Nullable Entry<T> upper) {
    if (lower == null || upper == null) {
      return lower == null ? upper : lower;
    }
    return lower.priority > upper.priority
        ? lower.with(lower.left, join(lower.right, upper))
        : upper.with(join(lower, upper.left), upper.right);
  }
}
