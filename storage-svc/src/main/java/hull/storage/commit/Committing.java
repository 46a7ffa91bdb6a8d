package hull.storage.commit;

import hull.core.storage.CommitOutcome;
import hull.core.storage.CommitRequest;
import io.vertx.core.Future;

/** The committer of one node, to which other storage nodes forward their commits. */
public interface Committing {
  /** The code of the failure that a node gives while it does not hold the lease. */
  String NOT_COMMITTER = "NotCommitter";

  Future<CommitOutcome> commit(CommitRequest request);
}
