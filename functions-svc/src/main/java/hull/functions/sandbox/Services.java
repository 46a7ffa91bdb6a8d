package hull.functions.sandbox;

import hull.core.config.Limits;
import hull.core.function.LogLine;
import java.time.Clock;
import java.util.function.Consumer;

/** What every kind of call needs from the sandbox. */
record Services(Limits limits, Clock clock, ProgramStore programs, StackTraces traces) {
  CallLog newLog(Consumer<LogLine> sink) {
    return new CallLog(limits, clock, traces, sink);
  }
}
