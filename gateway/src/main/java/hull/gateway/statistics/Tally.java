package hull.gateway.statistics;

import hull.contracts.function.Execution;
import hull.core.value.Obj;

/** What one function, or several, did in some span of time. */
final class Tally {
  /** Each bin ends at the fourth root of two times its start, from 64 µs to 18 minutes. */
  private static final int BINS = 96;

  private static final int BINS_PER_DOUBLING = 4;
  private static final double FIRST_BIN_MICROS = 64;

  /** The bins from {@link #firstBin} to the last one in use. Most minutes have only a few runs. */
  private int[] durations = new int[0];

  private int firstBin;
  private long runs;
  private long errors;
  private long hits;
  private long reruns;
  private long conflicts;
  private long documentsRead;
  private long documentsReturned;

  void addRun(Execution run) {
    runs++;
    errors += run.error() == null ? 0 : 1;
    conflicts += run.conflicts().size();
    documentsRead += run.usage().documentsRead();
    documentsReturned += run.usage().documentsReturned();
    double doublings = Math.log(Math.max(1, run.durationMicros() / FIRST_BIN_MICROS)) / Math.log(2);
    count(Math.min(BINS - 1, (int) (doublings * BINS_PER_DOUBLING)), 1);
  }

  void addCacheUse(CacheUse use) {
    hits += use.hits();
    reruns += use.reruns();
  }

  void add(Tally other) {
    runs += other.runs;
    errors += other.errors;
    hits += other.hits;
    reruns += other.reruns;
    conflicts += other.conflicts;
    documentsRead += other.documentsRead;
    documentsReturned += other.documentsReturned;
    for (int at = 0; at < other.durations.length; at++) {
      count(other.firstBin + at, other.durations[at]);
    }
  }

  private void count(int bin, int times) {
    if (durations.length == 0) {
      firstBin = bin;
    }
    int first = Math.min(firstBin, bin);
    int end = Math.max(firstBin + durations.length, bin + 1);
    if (end - first > durations.length) {
      int[] wider = new int[end - first];
      System.arraycopy(durations, 0, wider, firstBin - first, durations.length);
      durations = wider;
      firstBin = first;
    }
    durations[bin - firstBin] += times;
  }

  Obj toValue() {
    Obj counts =
        Obj.of("runs", runs, "errors", errors, "hits", hits, "reruns", reruns)
            .with("conflicts", conflicts, "read", documentsRead, "returned", documentsReturned);
    return runs == 0
        ? counts
        : counts.with("p50", millisAt(0.5), "p95", millisAt(0.95), "p99", millisAt(0.99));
  }

  /** The middle of the bin that holds the quantile, which is within 10% of it. */
  private double millisAt(double quantile) {
    long rank = (long) Math.ceil(quantile * runs);
    int at = 0;
    for (long seen = durations[0];
        seen < rank && at < durations.length - 1;
        seen += durations[at]) {
      at++;
    }
    return FIRST_BIN_MICROS * Math.pow(2, (firstBin + at + 0.5) / BINS_PER_DOUBLING) / 1000;
  }
}
