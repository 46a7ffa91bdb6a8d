package hull.functions.sandbox;

import hull.contracts.function.LogLine;
import hull.contracts.function.Outcome;
import hull.core.config.Limit;
import hull.core.failure.Failure;
import hull.functions.process.Stopped;
import hull.functions.process.WorkerProcess;
import hull.worker.protocol.Invocation;
import hull.worker.protocol.WorkerFrame;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The server's end of a worker that runs one call at a time. One thread of a {@link WorkerPool}
 * owns it; others may only {@link #close} it or {@link #killIfFrozen}.
 */
final class SerialProcess {
  /** Well past the worker's own deadlines, so this only catches a process that is not running. */
  private static final long FROZEN_NANOS = TimeUnit.MINUTES.toNanos(3);

  /** What a call shares with those nested in it. */
  private final class Outermost {
    final WorkerProcess process = connect();
    final List<LogLine> lines = new ArrayList<>();
    final CallLog log = services.newLog(lines::add);
    boolean readClock;
    int depth;
    long syscallNanosLeft = syscallNanos;
    @Nullable RuntimeException fatal;
  }

  private final SandboxParts services;
  private final Supplier<WorkerProcess> launcher;
  private final Consumer<SerialProcess> warmUp;
  private final long syscallNanos;
  private final long runNanos;
  private volatile @Nullable WorkerProcess process;
  private volatile boolean closed;
  private volatile long waitingSinceNanos;
  private volatile boolean waiting;
  private @Nullable Outermost current;
  private boolean wornOut;

  SerialProcess(
      SandboxParts services, Supplier<WorkerProcess> launcher, Consumer<SerialProcess> warmUp) {
    this.warmUp = warmUp;
    this.services = services;
    this.launcher = launcher;
    syscallNanos = TimeUnit.MILLISECONDS.toNanos(services.limits().get(Limit.SYSCALL_MILLIS));
    runNanos = TimeUnit.MILLISECONDS.toNanos(services.limits().get(Limit.FUNCTION_MILLIS));
  }

  /** Gets a process ready for the next task, so that it need not wait for that. */
  void prepare() {
    WorkerProcess before = process;
    if (!connect().equals(before)) {
      warmUp.accept(this);
    }
  }

  /** Starts a process if there is none, or if the last has died or worn out. */
  private WorkerProcess connect() {
    WorkerProcess existing = process;
    if (existing != null && !wornOut && existing.isAlive()) {
      return existing;
    }
    if (existing != null) {
      existing.kill();
    }
    if (!closed) {
      WorkerProcess started = launcher.get();
      process = started;
      wornOut = false;
      if (!closed) {
        return started;
      }
      started.kill();
    }
    throw WorkerPool.closing();
  }

  void close() {
    closed = true;
    WorkerProcess existing = process;
    if (existing != null) {
      existing.kill();
    }
  }

  void killIfFrozen() {
    WorkerProcess existing = process;
    if (existing != null
        && waiting
        && System.nanoTime() - waitingSinceNanos > FROZEN_NANOS + runNanos) {
      existing.kill();
    }
  }

  /** The time spent getting a nested call's code ready is not held against its callers. */
  void excuse(long nanos) {
    if (current != null) {
      current.syscallNanosLeft += nanos;
    }
  }

  Worker.Result run(
      StagedProgram program, Invocation invocation, Syscalls syscalls, Rehearsal rehearsal) {
    if (current != null) {
      WorkerFrame ending = converse(current, program, invocation, syscalls, rehearsal);
      return result(current, program, ending, List.of());
    }
    Outermost call = new Outermost();
    current = call;
    try {
      return result(
          call, program, converse(call, program, invocation, syscalls, rehearsal), call.lines);
    } catch (Stopped stopped) {
      return new Worker.Result(Outcome.Threw.plain(stopped.reason()), call.lines, call.readClock);
    } finally {
      current = null;
    }
  }

  /** Runs an invocation that calls no function. */
  Outcome load(StagedProgram program, Invocation invocation) {
    return run(program, invocation, SerialProcess::refuse, Rehearsal.NONE).outcome();
  }

  private static byte[] refuse(String op, byte[] argsJson) {
    throw Failure.badRequest(
        "NoSyscalls", "Can't use " + op + " while a module is being imported.");
  }

  private Worker.Result result(
      Outermost call, StagedProgram program, WorkerFrame ending, List<LogLine> lines) {
    return new Worker.Result(services.traces().outcome(program, ending), lines, call.readClock);
  }

  private WorkerFrame converse(
      Outermost call,
      StagedProgram program,
      Invocation invocation,
      Syscalls syscalls,
      Rehearsal rehearsal) {
    WorkerFrame start = invocation.toFrame(0);
    if (start.size() > WorkerFrame.MAX_BYTES) {
      throw WorkerReplies.tooLarge(start);
    }
    rethrowFatal(call);
    call.depth++;
    try {
      for (WorkerFrame foreseen : rehearsal.foresee(request -> handle(call, request, syscalls))) {
        call.process.wire.write(foreseen);
      }
      int flags = syscalls.trustsWrites() ? WorkerFrame.TRUST_WRITES : 0;
      call.process.wire.write(new WorkerFrame(start.type(), start.call(), flags, start.parts()));
      List<WorkerFrame> batch = new ArrayList<>();
      while (true) {
        WorkerFrame frame = receive(call);
        switch (frame.type()) {
          case REQUEST -> batch.add(frame);
          case LOG -> call.log.add(program, frame);
          case SLOW, TALLY -> services.loads().note(frame);
          case AWAIT -> {
            answer(call, batch, syscalls, rehearsal);
            rehearsal.endTurn();
            batch.clear();
          }
          default -> {
            WorkerFrame ending = ended(call, frame);
            batch.forEach(trusted -> handle(call, trusted, syscalls));
            return ending;
          }
        }
      }
    } catch (IOException broken) {
      call.fatal = call.process.explainLoss();
      throw call.fatal;
    } finally {
      call.depth--;
    }
  }

  private WorkerFrame ended(Outermost call, WorkerFrame ending) {
    wornOut |= ending.hasFlag(WorkerFrame.WORN_OUT);
    call.readClock |= ending.hasFlag(WorkerFrame.READ_CLOCK);
    if (ending.hasFlag(WorkerFrame.MISFORESEEN)) {
      throw new Failure(Failure.Kind.STALE, Syscalls.MISFORESEEN, "The query took another course.");
    }
    if (ending.type() == WorkerFrame.Type.STOPPED && call.depth > 1) {
      call.fatal = new Stopped(ending.text(0));
      throw call.fatal;
    }
    return ending;
  }

  private void answer(
      Outermost call, List<WorkerFrame> batch, Syscalls syscalls, Rehearsal rehearsal)
      throws IOException {
    for (WorkerFrame request : batch) {
      WorkerFrame answer;
      try {
        answer = handle(call, request, syscalls);
      } catch (RuntimeException | Error fatal) {
        abort(call);
        throw fatal;
      }
      rehearsal.note(request, answer);
      if (request.ref() != WorkerFrame.TRUSTED) {
        call.process.wire.write(answer);
      }
    }
  }

  private WorkerFrame handle(Outermost call, WorkerFrame request, Syscalls syscalls) {
    if (call.syscallNanosLeft < 0) {
      throw new Stopped(
          "Function execution timed out performing too many system operations (maximum duration: "
              + TimeUnit.NANOSECONDS.toSeconds(syscallNanos)
              + "s)");
    }
    long startNanos = System.nanoTime();
    WorkerFrame answer;
    try {
      String op = request.text(0).substring(WorkerReplies.SYSCALL_PREFIX.length());
      answer = WorkerReplies.reply(request, syscalls.call(op, request.bytes(1)), null);
    } catch (FunctionError error) {
      answer = WorkerReplies.reject(request, error);
    } catch (Failure failure) {
      if (failure.kind() != Failure.Kind.BAD_REQUEST) {
        throw failure;
      }
      answer = WorkerReplies.reject(request, failure);
    }
    // In case the handler caught what ended a nested call.
    rethrowFatal(call);
    if (request.ref() == WorkerFrame.TRUSTED && answer.type() == WorkerFrame.Type.REJECT) {
      call.fatal = new Failure(Failure.Kind.STALE, Syscalls.TRUSTED_WRITE_FAILED, answer.text(1));
      throw call.fatal;
    }
    if (call.depth == 1) {
      call.syscallNanosLeft -= System.nanoTime() - startNanos;
    }
    return answer;
  }

  /** Unwinds the call that awaits an answer. If the worker is lost meanwhile, that is no news. */
  private void abort(Outermost call) {
    try {
      call.process.wire.write(WorkerFrame.of(WorkerFrame.Type.ABORT, 0, 0));
      WorkerFrame frame = receive(call);
      while (frame.type() != WorkerFrame.Type.STOPPED) {
        frame = receive(call);
      }
    } catch (IOException broken) {
      call.process.kill();
    }
  }

  private WorkerFrame receive(Outermost call) throws IOException {
    waitingSinceNanos = System.nanoTime();
    waiting = true;
    try {
      call.process.wire.flush();
      return call.process.wire.read();
    } finally {
      waiting = false;
    }
  }

  private static void rethrowFatal(Outermost call) {
    if (call.fatal != null) {
      throw call.fatal;
    }
  }
}
