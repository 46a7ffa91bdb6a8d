package hull.storage.commit;

import hull.core.storage.CommitOutcome;
import hull.core.storage.CommitRequest;
import io.vertx.core.Future;

/** The committer of one node, to which the other storage nodes forward their commits. */
public interface Committing {
  /**
   * UNAVAILABLE unless this node holds the lease in that epoch. So once a later epoch has judged a
   * request, no copy of it that is still on its way can commit.
   */
  Future<CommitOutcome> commit(CommitRequest request, long epoch);
}
