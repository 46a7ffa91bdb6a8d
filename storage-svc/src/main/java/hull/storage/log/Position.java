package hull.storage.log;

import hull.core.index.IndexKey;

/** A key of one index. Positions sort by index and then by key. */
public record Position(long index, IndexKey key) implements Comparable<Position> {
  @Override
  public int compareTo(Position other) {
    return index == other.index ? key.compareTo(other.key) : Long.compare(index, other.index);
  }
}
