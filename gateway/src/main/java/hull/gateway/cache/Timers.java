package hull.gateway.cache;

/** Runs a task later on the gateway's event loop. Tests put their own order in its place. */
public interface Timers {
  /** A delay of zero means after the work that is already queued. */
  void after(long millis, Runnable task);
}
