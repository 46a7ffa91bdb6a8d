package hull.core.job;

import io.vertx.core.Future;

/** How a scheduler is doing. */
public interface SchedulerHealth {
  /** Fails as unavailable while the scheduler cannot read its jobs. */
  Future<Void> check();
}
