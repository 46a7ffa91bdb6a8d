package hull.core.transaction;

import hull.core.failure.Failure;
import io.vertx.core.Context;
import io.vertx.core.Future;
import java.util.concurrent.ExecutionException;

/** Lets code on a worker thread, such as a transaction's, wait for a service. */
public final class Blocking {
  private Blocking() {}

  /** The result, or the future's failure as a {@link Failure}. */
  public static <T> T await(Future<T> future) {
    if (future.succeeded()) {
      return future.result();
    }
    if (Context.isOnEventLoopThread()) {
      throw new IllegalStateException("An event loop must not wait");
    }
    try {
      return future.toCompletionStage().toCompletableFuture().get();
    } catch (ExecutionException failed) {
      throw Failure.from(failed);
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
      throw new Failure(Failure.Kind.UNAVAILABLE, "Stopping", "Hull is stopping.", interrupted);
    }
  }
}
