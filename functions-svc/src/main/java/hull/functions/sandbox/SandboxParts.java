package hull.functions.sandbox;

import hull.contracts.function.LogLine;
import hull.core.config.Limits;
import io.micrometer.core.instrument.Counter;
import java.time.Clock;
import java.util.function.Consumer;

/** What every kind of call needs from the sandbox. */
record SandboxParts(
    Limits limits,
    Clock clock,
    ProgramStore programs,
    StackTraces traces,
    LoadReports loads,
    RecentModules recent,
    Counter warmed) {
  CallLog newLog(Consumer<LogLine> sink) {
    return new CallLog(limits, clock, traces, sink);
  }
}
