package hull.gateway.statistics;

import hull.contracts.function.Execution;
import hull.contracts.function.FunctionKind;
import hull.contracts.function.FunctionPath;
import hull.core.failure.Failure;
import hull.core.value.Obj;
import java.time.Clock;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The whole deployment's last hour, by function and minute. Any loop may call. When a bound is
 * reached, what was active longest ago gives way.
 */
final class Statistics {
  static final int MAX_FUNCTIONS = 5000;

  /**
   * Of 170 to 550 bytes each. Most of a large app's functions run in only a few minutes of an hour.
   */
  static final int MAX_TALLIES = 30_000;

  static final int MAX_CONFLICTS = 1000;
  private static final int REPORTED_CONFLICTS = 100;
  private static final int MINUTES = 60;
  private static final long MINUTE_MILLIS = 60_000;

  private record History(FunctionKind kind, NavigableMap<Long, Tally> byMinute) {}

  private record Clash(FunctionName loser, Execution.Conflict conflict) {}

  private record Count(long times, long lastMillis) {}

  private final Clock clock;
  private final Map<FunctionName, History> functions = new LinkedHashMap<>(16, 0.75f, true);
  private final Map<Clash, Count> clashes = new LinkedHashMap<>(16, 0.75f, true);

  /** These give way first, since any client can call names that do not exist. */
  private final Set<FunctionName> neverReturned = new LinkedHashSet<>();

  private int tallies;

  Statistics(Clock clock) {
    this.clock = clock;
  }

  synchronized void add(Execution run) {
    if (!run.completed()) {
      return;
    }
    FunctionName name = new FunctionName(run.component(), run.identifier());
    current(historyOf(name, run.kind())).addRun(run);
    if (run.error() == null) {
      neverReturned.remove(name);
    }
    trimFunctions();
    for (Execution.Conflict conflict : run.conflicts()) {
      clashes.merge(
          new Clash(name, conflict),
          new Count(1, clock.millis()),
          (old, added) -> new Count(old.times() + 1, added.lastMillis()));
      trim(clashes.keySet(), MAX_CONFLICTS);
    }
  }

  synchronized void add(CacheUse use) {
    String path;
    try {
      path = FunctionPath.parse(use.component(), use.path()).shortName();
    } catch (Failure malformed) {
      // The cache also keeps the error that a client gets for such a path.
      return;
    }
    current(historyOf(new FunctionName(use.component(), path), FunctionKind.QUERY))
        .addCacheUse(use);
    trimFunctions();
  }

  /** Each function's totals, and the most frequent conflicts. */
  synchronized Obj summary() {
    long firstMinute = firstMinute();
    List<Obj> totals = new ArrayList<>();
    functions.forEach(
        (name, history) -> {
          Map<Long, Tally> recent = history.byMinute().tailMap(firstMinute);
          if (!recent.isEmpty()) {
            Tally total = new Tally();
            recent.values().forEach(total::add);
            totals.add(named(total.toValue(), name).with("kind", history.kind().wireName()));
          }
        });
    clashes.values().removeIf(count -> count.lastMillis() < firstMinute * MINUTE_MILLIS);
    List<Obj> conflicts =
        clashes.entrySet().stream()
            .sorted(Map.Entry.comparingByValue(Comparator.comparingLong(Count::times).reversed()))
            .limit(REPORTED_CONFLICTS)
            .map(entry -> describe(entry.getKey(), entry.getValue()))
            .toList();
    return Obj.of("functions", totals, "conflicts", conflicts);
  }

  /** Minute by minute, for one function or, without a path, for all of a component's. */
  synchronized Obj series(String component, @Nullable String path) {
    long firstMinute = firstMinute();
    NavigableMap<Long, Tally> sums = new TreeMap<>();
    for (int i = 0; i < MINUTES; i++) {
      sums.put(firstMinute + i, new Tally());
    }
    functions.forEach(
        (name, history) -> {
          if (name.component().equals(component) && (path == null || name.path().equals(path))) {
            sums.forEach((minute, sum) -> addTo(sum, history.byMinute().get(minute)));
          }
        });
    Tally total = new Tally();
    List<Obj> minutes = new ArrayList<>();
    sums.forEach(
        (minute, sum) -> {
          total.add(sum);
          minutes.add(sum.toValue().with("time", minute * MINUTE_MILLIS));
        });
    return Obj.of("minutes", minutes, "total", total.toValue());
  }

  private static void addTo(Tally sum, @Nullable Tally part) {
    if (part != null) {
      sum.add(part);
    }
  }

  private History historyOf(FunctionName name, FunctionKind kind) {
    if (!functions.containsKey(name)) {
      neverReturned.add(name);
    }
    return functions.computeIfAbsent(name, first -> new History(kind, new TreeMap<>()));
  }

  private void trimFunctions() {
    while (functions.size() > MAX_FUNCTIONS || tallies > MAX_TALLIES) {
      FunctionName oldest =
          (neverReturned.isEmpty() ? functions.keySet() : neverReturned).iterator().next();
      neverReturned.remove(oldest);
      tallies -= Objects.requireNonNull(functions.remove(oldest)).byMinute().size();
    }
  }

  private Tally current(History history) {
    long minute = clock.millis() / MINUTE_MILLIS;
    Tally tally = history.byMinute().get(minute);
    if (tally == null) {
      tally = new Tally();
      tallies -= history.byMinute().size();
      history.byMinute().keySet().removeIf(other -> Math.abs(minute - other) >= MINUTES);
      history.byMinute().put(minute, tally);
      tallies += history.byMinute().size();
    }
    return tally;
  }

  private long firstMinute() {
    return clock.millis() / MINUTE_MILLIS - MINUTES + 1;
  }

  private static Obj describe(Clash clash, Count count) {
    Execution.Conflict conflict = clash.conflict();
    return named(Obj.of("count", count.times(), "last", count.lastMillis()), clash.loser())
        .with("table", conflict.table(), "document", conflict.documentId())
        .with("writer", conflict.writer());
  }

  private static Obj named(Obj fields, FunctionName name) {
    return fields.with("component", name.component(), "function", name.path());
  }

  static void trim(Collection<?> byLastUse, int max) {
    if (byLastUse.size() > max) {
      byLastUse.remove(byLastUse.iterator().next());
    }
  }
}
