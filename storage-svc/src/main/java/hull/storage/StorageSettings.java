package hull.storage;

import hull.core.config.Setting;
import java.time.Duration;

/** Where documents are kept, and how much memory and history storage uses. */
public final class StorageSettings {
  private static final long HEAP = Runtime.getRuntime().maxMemory();

  public static final Setting<Duration> RETENTION =
      Setting.seconds(
          "HULL_SNAPSHOT_RETENTION_SECONDS",
          30,
          "How long a snapshot stays readable after a later commit. The commit log is kept twice as long.");

  public static final Setting<Long> HISTORY_BYTES =
      Setting.bytes(
          "HULL_HISTORY_BYTES",
          Math.min(HEAP / 6, 256L << 20),
          "Memory for recent commits, by default a sixth of the heap up to 256 MiB. When it is full, snapshots expire early.");

  public static final Setting<Long> CACHE_BYTES =
      Setting.bytes(
          "HULL_STORAGE_CACHE_BYTES",
          Math.min(HEAP / 8, 256L << 20),
          "Memory for hot documents and index ranges, by default an eighth of the heap up to 256 MiB.");

  public static final Setting<Integer> COMMIT_QUEUE =
      Setting.count(
          "HULL_COMMIT_QUEUE", 4096, "Commits that may wait on a node before more are refused.");

  public static final Setting<Integer> READ_CONNECTIONS =
      Setting.count(
          "HULL_DATABASE_CONNECTIONS",
          8,
          "Database connections that a storage node reads through.");

  private StorageSettings() {}
}
