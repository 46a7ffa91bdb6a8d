package hull.core.index;

/** The keys from {@code start} up to, but without, {@code end}. */
public record KeyRange(IndexKey start, IndexKey end) {
  public static final KeyRange ALL = new KeyRange(IndexKey.MIN, IndexKey.MAX);

  public static KeyRange only(IndexKey key) {
    return new KeyRange(key, key.successor());
  }

  /** The keys whose first values are those of {@code prefix}. */
  public static KeyRange startingWith(IndexKey prefix) {
    return new KeyRange(prefix, prefix.afterPrefix());
  }

  public boolean isEmpty() {
    return start.compareTo(end) >= 0;
  }

  public boolean contains(IndexKey key) {
    return start.compareTo(key) <= 0 && key.compareTo(end) < 0;
  }

  /** The part that a scan in the given direction reaches after {@code key}. */
  public KeyRange after(IndexKey key, boolean descending) {
    return descending ? endingAt(key) : startingAt(key.successor());
  }

  /** The part that a scan in the given direction covers up to and with {@code key}. */
  public KeyRange through(IndexKey key, boolean descending) {
    return descending ? startingAt(key) : endingAt(key.successor());
  }

  public KeyRange startingAt(IndexKey key) {
    return key.compareTo(start) > 0 ? new KeyRange(key, end) : this;
  }

  public KeyRange endingAt(IndexKey key) {
    return key.compareTo(end) < 0 ? new KeyRange(start, key) : this;
  }
}
