package hull.functions.sandbox;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import hull.core.failure.Failure;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.zip.CRC32C;

/** What each subscribed query asked for on its last run. Any thread may call. */
final class Precedents {
  private static final long MAX_BYTES = Math.min(Runtime.getRuntime().maxMemory() / 32, 64 << 20);
  private static final Duration KEPT = Duration.ofMinutes(10);
  private static final int ENTRY_BYTES = 200;

  /** {@code erratic} is for a query that has once asked for something else than was foreseen. */
  record Precedent(List<Rehearsal.Step> steps, boolean erratic) {
    static final Precedent NONE = new Precedent(List.of(), false);
    static final Precedent ERRATIC = new Precedent(List.of(), true);
  }

  private final Cache<Long, Precedent> byCall =
      Caffeine.newBuilder()
          .maximumWeight(MAX_BYTES)
          .weigher((Long key, Precedent kept) -> ENTRY_BYTES + Rehearsal.bytesOf(kept.steps()))
          .expireAfterAccess(KEPT)
          .executor(Runnable::run)
          .build();
  private final Counter held;
  private final Counter failed;

  Precedents(MeterRegistry meters) {
    held = meters.counter("hull.sandbox.rehearsals", "result", "held");
    failed = meters.counter("hull.sandbox.rehearsals", "result", "failed");
  }

  /** Runs a query with what its last run lets one foresee, and keeps this run for the next. */
  <T> T rehearse(Call call, String reader, Function<Rehearsal, T> run) {
    long key = keyOf(call, reader);
    Rehearsal rehearsal =
        new Rehearsal(Objects.requireNonNullElse(byCall.getIfPresent(key), Precedent.NONE));
    try {
      T result = run.apply(rehearsal);
      if (rehearsal.foresaw()) {
        held.increment();
      }
      if (rehearsal.differs()) {
        byCall.put(key, rehearsal.asPrecedent());
      }
      return result;
    } catch (Failure failure) {
      if (failure.code().equals(Syscalls.MISFORESEEN)) {
        failed.increment();
        byCall.put(key, Precedent.ERRATIC);
      }
      throw failure;
    }
  }

  /** Calls whose keys collide cost each other one run, since the worker checks every request. */
  private static long keyOf(Call call, String reader) {
    CRC32C sum = new CRC32C();
    sum.update(call.argsJson());
    sum.update(reader.getBytes(UTF_8));
    int names = List.of(call.program().key(), call.modulePath(), call.exportName()).hashCode();
    return sum.getValue() << Integer.SIZE
        | Integer.toUnsignedLong(31 * names + Arrays.hashCode(call.argsJson()));
  }
}
