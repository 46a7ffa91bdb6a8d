package hull.core.job;

import hull.core.bus.Idempotent;
import io.vertx.core.Future;

/** How a scheduler is doing. */
@Idempotent
public interface SchedulerHealth {
  /** Fails as unavailable while the scheduler cannot read its jobs. */
  Future<Void> check();
}
