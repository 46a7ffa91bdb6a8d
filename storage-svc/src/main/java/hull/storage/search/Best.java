package hull.storage.search;

import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/** Keeps the first few, in some order, of all that it is offered. */
final class Best<T> {
  private final int capacity;
  private final Comparator<T> order;
  private final PriorityQueue<T> worstFirst;

  Best(int capacity, Comparator<T> order) {
    this.capacity = capacity;
    this.order = order;
    this.worstFirst = new PriorityQueue<>(order.reversed());
  }

  /** What an item has to beat, or null while there is room. */
  @Nullable T threshold() {
    return worstFirst.size() < capacity ? null : worstFirst.peek();
  }

  void offer(T item) {
    worstFirst.add(item);
    if (worstFirst.size() > capacity) {
      worstFirst.remove();
    }
  }

  List<T> sorted() {
    return worstFirst.stream().sorted(order).toList();
  }
}
