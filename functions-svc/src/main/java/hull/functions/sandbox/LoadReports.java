package hull.functions.sandbox;

import hull.contracts.function.SlowModule;
import hull.worker.protocol.SlowReason;
import hull.worker.protocol.WorkerFrame;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What workers report of their contexts: modules loaded, audits, and the calls that ran the slow
 * way. Any thread may call.
 */
final class LoadReports {
  private static final Logger LOG = LoggerFactory.getLogger(LoadReports.class);

  /** Past this many, further modules are counted together. */
  private static final int MAX_NAMED = 256;

  private static final String OTHERS = "(others)";

  private record Cause(String component, String module, SlowReason reason) {}

  private final MeterRegistry meters;
  private final Map<Cause, Timer> timers = new HashMap<>();
  private final Map<Cause, SlowModule> unreported = new HashMap<>();

  LoadReports(MeterRegistry meters) {
    this.meters = meters;
  }

  void note(WorkerFrame frame) {
    if (frame.type() == WorkerFrame.Type.SLOW) {
      noteSlow(frame);
    } else {
      meters.counter("hull.sandbox.modules.loaded").increment(Integer.parseInt(frame.text(0)));
      meters.counter("hull.sandbox.audits").increment(Integer.parseInt(frame.text(1)));
    }
  }

  private synchronized void noteSlow(WorkerFrame frame) {
    SlowReason reason = SlowReason.valueOf(frame.text(2));
    long micros = Long.parseLong(frame.text(3));
    Cause cause = new Cause(frame.text(0), frame.text(1), reason);
    if (frame.optionalBytes(4) != null) {
      LOG.error(
          "The audit found that a call left a change behind, in {}: {}", cause, frame.text(4));
    }
    Cause others = new Cause("", OTHERS, reason);
    timers
        .computeIfAbsent(
            timers.size() < MAX_NAMED || timers.containsKey(cause) ? cause : others, this::timer)
        .record(micros, TimeUnit.MICROSECONDS);
    Cause named = unreported.size() < MAX_NAMED || unreported.containsKey(cause) ? cause : others;
    unreported.merge(
        named,
        new SlowModule(
            named.component(), named.module(), tagOf(reason), reason.explanation(), 1, micros),
        SlowModule::plus);
  }

  /** Those since the last time. */
  synchronized List<SlowModule> takeSlow() {
    List<SlowModule> taken = List.copyOf(unreported.values());
    unreported.clear();
    return taken;
  }

  private Timer timer(Cause cause) {
    return Timer.builder("hull.sandbox.slow.load")
        .description("CPU time to load modules again, after calls that could not be rewound")
        .tags(
            "component",
            cause.component(),
            "module",
            cause.module(),
            "reason",
            tagOf(cause.reason()))
        .register(meters);
  }

  private static String tagOf(SlowReason reason) {
    return reason.name().toLowerCase(Locale.ROOT);
  }
}
