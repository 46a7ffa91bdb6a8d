package hull.core.storage;

import hull.core.bus.Idempotent;
import io.vertx.core.Future;

/** How a storage node is doing. */
@Idempotent
public interface StorageHealth {
  /**
   * @param committer whether this node is the one that writes
   * @param head the last commit in the database
   * @param lagMillis how far this node's copy of the log ended before that commit
   */
  record Status(String node, boolean committer, long head, long lagMillis) {}

  /** Asks the database, so it fails while that is out of reach. */
  Future<Status> status();
}
