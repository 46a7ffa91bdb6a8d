package hull.core.transaction;

import hull.core.catalog.IndexInfo;
import hull.core.index.IndexKey;
import hull.core.index.KeyRange;
import hull.core.transaction.PendingWrites.Image;
import hull.core.transaction.PendingWrites.Step;
import hull.core.value.Document;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * What a transaction's writes have made of one index. Each key keeps its earlier versions, so a
 * scan sees the index as it was when it began without taking a copy.
 */
final class Overlay {
  /** Without a document, it hides the stored row that has this key. */
  record Row(IndexKey key, @Nullable Document document) {}

  private record Version(int step, @Nullable Document document, @Nullable Version earlier) {}

  private final IndexInfo index;
  private final NavigableMap<IndexKey, Version> versions = new TreeMap<>();

  Overlay(IndexInfo index) {
    this.index = index;
  }

  void apply(int number, Step step) {
    if (step.change().table().id() == index.table()) {
      push(number, step.before(), null);
      Image after = step.change().current();
      push(number, after, after == null ? null : after.document());
    }
  }

  /** The step must be the last one applied. */
  void undo(Step step) {
    if (step.change().table().id() == index.table()) {
      pop(step.change().current());
      pop(step.before());
    }
  }

  /** The range's first row in the given direction, as it was after so many steps. */
  @Nullable Row first(KeyRange range, boolean descending, int steps) {
    if (range.isEmpty() || versions.isEmpty()) {
      return null;
    }
    NavigableMap<IndexKey, Version> within =
        versions.subMap(range.start(), true, range.end(), false);
    for (Map.Entry<IndexKey, Version> entry :
        (descending ? within.descendingMap() : within).entrySet()) {
      for (Version version = entry.getValue(); version != null; version = version.earlier()) {
        if (version.step() < steps) {
          return new Row(entry.getKey(), version.document());
        }
      }
    }
    return null;
  }

  private void push(int step, @Nullable Image keyed, @Nullable Document document) {
    if (keyed != null) {
      versions.compute(
          index.keyOf(keyed.value()), (key, last) -> new Version(step, document, last));
    }
  }

  private void pop(@Nullable Image keyed) {
    if (keyed != null) {
      versions.computeIfPresent(index.keyOf(keyed.value()), (key, last) -> last.earlier());
    }
  }
}
