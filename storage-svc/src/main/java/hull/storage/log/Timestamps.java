package hull.storage.log;

import java.time.Clock;
import java.time.Instant;
import java.util.concurrent.TimeUnit;

/** Commit timestamps are nanoseconds since the Unix epoch. */
public final class Timestamps {
  private Timestamps() {}

  public static long now(Clock clock) {
    Instant now = clock.instant();
    return TimeUnit.SECONDS.toNanos(now.getEpochSecond()) + now.getNano();
  }

  public static long toMillis(long ts) {
    return TimeUnit.NANOSECONDS.toMillis(ts);
  }
}
