package hull.core.storage;

/**
 * A moment that can be read.
 *
 * @param catalogTs at most {@code ts}, with no change to the catalog after it up to {@code ts}; it
 *     names the catalog in caches, so it stays the same for as long as the catalog does
 */
public record Snapshot(long ts, long catalogTs) {}
