package hull.core.transaction;

import hull.core.catalog.IndexInfo;
import hull.core.catalog.TableInfo;
import hull.core.index.IndexKey;
import hull.core.index.KeyRange;
import hull.core.value.Document;
import hull.core.value.Obj;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** A transaction's buffered writes, and how they change what each index shows. */
final class PendingWrites {
  /** A document in both its forms, so that neither is computed twice. */
  record Image(Document document, Obj value) {}

  /** The net change to one document since the snapshot. */
  record Change(TableInfo table, String id, @Nullable Image original, @Nullable Image current) {}

  /** One step, kept so that it can be undone. */
  record Step(@Nullable Change replaced, Change change) {}

  record Key(long table, String id) {}

  /** An index's pending rows. An empty one hides the stored row with that key. */
  private record Overlay(IndexInfo index, NavigableMap<IndexKey, Optional<Document>> rows) {
    void add(Change change) {
      if (change.original() != null) {
        rows.put(index.keyOf(change.original().value()), Optional.empty());
      }
      if (change.current() != null) {
        rows.put(index.keyOf(change.current().value()), Optional.of(change.current().document()));
      }
    }

    void remove(Change change) {
      if (change.current() != null) {
        rows.remove(index.keyOf(change.current().value()));
      }
    }
  }

  private final Map<Key, Change> changes = new LinkedHashMap<>();
  private final List<Step> steps = new ArrayList<>();

  /** Built for an index when it is first scanned, so a write pays only for those. */
  private final Map<Long, Overlay> overlays = new HashMap<>();

  @Nullable Change find(long table, String id) {
    return changes.get(new Key(table, id));
  }

  Collection<Change> all() {
    return changes.values();
  }

  void record(Change change) {
    Change replaced = changes.put(new Key(change.table().id(), change.id()), change);
    steps.add(new Step(replaced, change));
    for (Overlay overlay : overlays.values()) {
      if (overlay.index().table() == change.table().id()) {
        if (replaced != null) {
          overlay.remove(replaced);
        }
        overlay.add(change);
      }
    }
  }

  int stepCount() {
    return steps.size();
  }

  Step undoLastStep() {
    Step step = steps.remove(steps.size() - 1);
    Key key = new Key(step.change().table().id(), step.change().id());
    if (step.replaced() == null) {
      changes.remove(key);
    } else {
      changes.put(key, step.replaced());
    }
    overlays.clear();
    return step;
  }

  /** A copy, so that a scan is not disturbed by writes made while it runs. */
  NavigableMap<IndexKey, Optional<Document>> rowsIn(IndexInfo index, KeyRange range) {
    if (changes.isEmpty() || range.isEmpty()) {
      return new TreeMap<>();
    }
    Overlay overlay = overlays.computeIfAbsent(index.id(), id -> build(index));
    return new TreeMap<>(overlay.rows().subMap(range.start(), range.end()));
  }

  private Overlay build(IndexInfo index) {
    Overlay overlay = new Overlay(index, new TreeMap<>());
    for (Change change : changes.values()) {
      if (change.table().id() == index.table()) {
        overlay.add(change);
      }
    }
    return overlay;
  }
}
