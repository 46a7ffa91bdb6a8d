package hull.worker.v8;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.caoccao.javet.exceptions.JavetException;
import com.caoccao.javet.values.V8Value;
import com.caoccao.javet.values.reference.V8Module;
import hull.worker.protocol.Invocation;
import hull.worker.protocol.WorkerFrame;
import hull.worker.protocol.WorkerOptions;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One invocation in one isolate: the event loop that runs it to its end.
 *
 * <p>JavaScript runs in turns. In a turn it makes requests, which subclasses carry to the server;
 * each answer starts another turn. All state belongs to the thread that calls {@link #run}, except
 * that any thread may {@link #stop} it.
 */
abstract class RunningCall implements Isolate.Tenant {
  /** The request id under which the runtime expects the module that is being loaded. */
  private static final int LOADING_MODULE = 0;

  /** CPU time that a stopped call gets to unwind before its worker is ended. */
  private static final long UNWIND_MILLIS = 1000;

  /** CPU time that an abandoned call gets to finish its turn before it is interrupted. */
  private static final long GRACE_MILLIS = 20;

  private static final int MAX_ERROR_CHARS = 1 << 20;

  /** V8 runs one queued task at a time and does not say if there are more. */
  private static final int PLATFORM_TASK_TRIES = 32;

  private record Import(int id, String path) {}

  final Engine engine;
  final Invocation invocation;
  final int call;
  final CpuAllowance budget = new CpuAllowance();
  private final HostCalls host;
  private final Deque<Import> imports = new ArrayDeque<>();
  private final Tenancy tenancy;
  private @Nullable Isolate isolate;
  private @Nullable WorkerFrame ending;
  private volatile @Nullable String stopReason;
  private volatile boolean interrupted;
  private boolean over;
  private boolean loaded;
  private boolean readClock;
  private boolean keepsContext;
  private int logLines;

  RunningCall(Engine engine, Invocation invocation, int call) {
    this.engine = engine;
    this.invocation = invocation;
    this.call = call;
    host = new HostCalls(engine, invocation);
    tenancy = new Tenancy(engine, invocation, this);
  }

  /** Passes a request or a log line on to the server. */
  abstract void send(WorkerFrame frame);

  /** Gets the server's answer to a syscall at once, for the few that do not return a promise. */
  abstract WorkerFrame ask(String op, String json);

  /** Waits for something that the call expects and delivers it; false if there is nothing. */
  abstract boolean deliverNext() throws JavetException;

  abstract void setTimer(int id, int millis);

  abstract void clearTimer(int id);

  /** The CPU time that the function may use once its module has loaded. */
  abstract long limitMillis();

  /** Gives the frame that ends the call. {@link #release} must follow. */
  final WorkerFrame run() {
    budget.start(engine.options.loadMillis());
    engine.watchdog.watch(this);
    boolean broken = false;
    try {
      tenancy.load();
      if (!hasFailed() && invocation.kind() != Invocation.Kind.WARM) {
        start();
      }
    } catch (JavetException failed) {
      broken = true;
      fail("Uncaught " + failed.getMessage(), null);
    }
    synchronized (this) {
      over = true;
    }
    engine.watchdog.forget(this);
    try {
      tenancy.end(broken || interrupted, hasReturned() && !hasFailed(), keepsContext);
    } catch (JavetException unexpected) {
      throw new IllegalStateException(unexpected);
    }
    tenancy.report();
    return lastFrame();
  }

  final void release() {
    tenancy.release();
  }

  final synchronized void moveTo(@Nullable Isolate next) {
    if (isolate != null) {
      isolate.lendTo(null);
    }
    isolate = next;
    if (next != null) {
      next.lendTo(this);
    }
  }

  /**
   * Ends the call after its turn, which spares the context. The watchdog cuts a long turn short.
   */
  final synchronized void abandon(String reason) {
    if (!over && stopReason == null) {
      stopReason = reason;
      budget.restart(UNWIND_MILLIS);
    }
  }

  final synchronized void stop(String reason) {
    abandon(reason);
    if (!over && isolate != null) {
      interrupted = true;
      isolate.interrupt();
    }
  }

  final boolean wasInterrupted() {
    return interrupted;
  }

  /** Called by the watchdog. Interrupts again and again, since V8 forgets between turns. */
  final synchronized void checkTime() {
    String reason = stopReason;
    if (over) {
      return;
    }
    if (reason == null) {
      if (budget.isSpent()) {
        stop(WorkerOptions.timedOut(budget.limitMillis()));
      }
    } else if (budget.isSpent()) {
      boolean memory = reason.equals(engine.options.outOfMemory());
      Runtime.getRuntime()
          .halt(memory ? WorkerOptions.EXIT_OUT_OF_MEMORY : WorkerOptions.EXIT_STUCK);
    } else if (interrupted || budget.hasUsed(GRACE_MILLIS)) {
      stop(reason);
    }
  }

  @Override
  public final void heapExhausted() {
    stop(engine.options.outOfMemory());
  }

  final Isolate isolate() {
    return Objects.requireNonNull(isolate);
  }

  final boolean hasReturned() {
    return ending != null && ending.type() == WorkerFrame.Type.RETURNED;
  }

  final boolean hasFailed() {
    return stopReason != null || (ending != null && ending.type() == WorkerFrame.Type.THREW);
  }

  /** Runs the turn that a {@code REPLY} or {@code REJECT} starts. */
  final void deliver(WorkerFrame answer) throws JavetException {
    if (answer.type() == WorkerFrame.Type.REPLY) {
      isolate().enter(Bridge.Entry.REPLY, answer.ref(), answer.text(0), answer.optionalBytes(1));
    } else {
      String data = answer.optionalBytes(2) == null ? null : answer.text(2);
      isolate().enter(Bridge.Entry.REJECT, answer.ref(), answer.text(0), answer.text(1), data);
    }
  }

  @Override
  public final @Nullable Object upcall(Bridge.Arguments in) throws JavetException {
    if (stopReason != null && !in.upcall().setsUpContext()) {
      return null;
    }
    return switch (in.upcall()) {
      case BLOCK ->
          in.text(1).startsWith(HostCalls.WEB_PREFIX)
              ? host.compute(in.text(1), in.text(2), in.bytes(3))
              : HostCalls.encode(ask(in.text(1), in.text(2)));
      case TAKE_BYTES -> host.takeBytes();
      case GROUP -> isolate().runScript("groups/" + in.text(1) + ".js");
      case ENVIRONMENT -> host.readVariable(in.text(1));
      case RANDOM -> host.randomBytes(in.integer(1));
      case ELAPSED -> host.elapsedMillis();
      case SOURCE -> isolate().modules.sourceOf(in.text(1));
      case EXTRAS -> isolate().extrasBinding();
      default -> {
        note(in);
        yield null;
      }
    };
  }

  @Override
  public final void request(int id, String op, String json) {
    if (stopReason == null) {
      request(id, op, json, null);
    }
  }

  private void request(int id, String op, String json, byte @Nullable [] bytes) {
    WorkerFrame request = WorkerFrame.of(WorkerFrame.Type.REQUEST, call, id, op, json, bytes);
    if (fits(request)) {
      send(request);
    }
  }

  /** The upcalls that have no answer. */
  private void note(Bridge.Arguments in) {
    switch (in.upcall()) {
      case REQUEST -> request(in.integer(1), in.text(2), in.text(3), in.bytes(4));
      case LOADED -> loaded = true;
      case RETURNED ->
          returned(WorkerFrame.of(WorkerFrame.Type.RETURNED, call, 0, in.text(1)), in.flag(2));
      case THREW -> fail(in.text(1), in.optionalText(2));
      case LOG -> log(in.text(1), in.text(2));
      case IMPORT -> imports.add(new Import(in.integer(1), in.text(2)));
      case READ_CLOCK -> readClock |= host.readClock();
      case HEAP_PRESSURE -> isolate().signalPressureIn(in.buffer(1));
      case OUTBOX -> isolate().findOutboxIn(in.buffer(1));
      case TIMER -> setTimer(in.integer(1), in.integer(2));
      case CLEAR_TIMER -> clearTimer(in.integer(1));
      default -> throw new IllegalArgumentException(in.upcall().name());
    }
  }

  /**
   * Whether the module's evaluation came to its end. As on Convex, it may leave rejections
   * unhandled.
   */
  final boolean evaluate(String path, LoadInputs inputs) throws JavetException {
    loaded = false;
    host.beginLoad(path, inputs);
    imports.add(new Import(LOADING_MODULE, path));
    runImports();
    for (int tries = 0; !loaded && !hasFailed() && tries < PLATFORM_TASK_TRIES; tries++) {
      isolate().runPlatformTask();
      runImports();
    }
    host.endLoad();
    isolate().forgetRejections();
    return loaded && !hasFailed();
  }

  final void failUnfinishedLoad(String path) {
    fail("A top-level await in " + path + " will never resolve", null);
  }

  private void start() throws JavetException {
    synchronized (this) {
      if (stopReason != null) {
        return;
      }
      budget.restart(limitMillis());
    }
    long seed = invocation.seed();
    isolate()
        .enter(
            Bridge.Entry.START,
            tenancy.beginCall(),
            invocation.kind().name(),
            invocation.module(),
            invocation.export(),
            new String(invocation.argsJson(), UTF_8),
            engine.files.manifest(invocation.folder()).deployMillis(),
            invocation.nowMillis(),
            (int) (seed >>> 32),
            (int) seed);
    int tries = 0;
    while (finishTurn()) {
      if (deliverNext()) {
        tries = 0;
      } else if (hasReturned()) {
        warnIfSlow();
        return;
      } else if (tries++ < PLATFORM_TASK_TRIES) {
        isolate().runPlatformTask();
      } else {
        fail("Returned promise will never resolve", null);
      }
    }
  }

  /** An action's limit is on elapsed time, which the server watches. */
  private void warnIfSlow() {
    if (engine.options.role() == WorkerOptions.Role.TRANSACTIONS
        && budget.hasUsed((long) (limitMillis() * WorkerOptions.WARNING_SHARE))) {
      log("WARN", WorkerOptions.tookLong(budget.usedMillis(), limitMillis()));
    }
  }

  /** Gives false if the call has failed. */
  private boolean finishTurn() throws JavetException {
    runImports();
    if (!hasFailed()) {
      isolate().reportUnhandledRejection();
    }
    return !hasFailed();
  }

  private void runImports() throws JavetException {
    while (!imports.isEmpty() && !hasFailed()) {
      runImport(imports.remove());
    }
  }

  private void runImport(Import wanted) throws JavetException {
    try {
      V8Module module = isolate().modules.link(wanted.path());
      V8Value evaluation = isolate().modules.evaluate(module);
      if (!interrupted) {
        isolate().enter(Bridge.Entry.IMPORTED, wanted.id(), evaluation, module.getNamespace());
      }
    } catch (ModuleLoader.LinkError failed) {
      String message = String.valueOf(failed.getMessage());
      if (wanted.id() == LOADING_MODULE) {
        fail(message, null);
      } else {
        isolate().enter(Bridge.Entry.REJECT, wanted.id(), "TypeError", message);
      }
    }
  }

  private void returned(WorkerFrame result, boolean asksForReuse) {
    if (ending == null && fits(result)) {
      ending = result;
      keepsContext =
          invocation.kind() == Invocation.Kind.DESCRIBE
              || (asksForReuse
                  && engine.options.reuseContexts()
                  && engine.options.role() == WorkerOptions.Role.TRANSACTIONS);
    }
  }

  private void fail(String message, @Nullable String dataJson) {
    WorkerFrame error =
        WorkerFrame.of(
            WorkerFrame.Type.THREW, call, 0, located(message, MAX_ERROR_CHARS), dataJson);
    if (!hasFailed() && fits(error)) {
      ending = error;
    }
  }

  /** Sends one line and one character too many, so that the server sees a limit was passed. */
  private void log(String level, String text) {
    if (logLines <= engine.options.logLines()) {
      logLines++;
      send(
          WorkerFrame.of(
              WorkerFrame.Type.LOG,
              call,
              0,
              level,
              located(text, engine.options.logLineBytes() + 1)));
    }
  }

  private boolean fits(WorkerFrame frame) {
    if (frame.size() > WorkerFrame.MAX_BYTES) {
      stop(
          "Value is too large (" + frame.size() + " > maximum size " + WorkerFrame.MAX_BYTES + ")");
    }
    return frame.size() <= WorkerFrame.MAX_BYTES;
  }

  int endingFlags() {
    return (readClock ? WorkerFrame.READ_CLOCK : 0)
        | (engine.watchdog.isWornOut() ? WorkerFrame.WORN_OUT : 0);
  }

  private WorkerFrame lastFrame() {
    int ref = endingFlags();
    if (stopReason != null) {
      return WorkerFrame.of(WorkerFrame.Type.STOPPED, call, ref, stopReason);
    }
    return ending == null
        ? WorkerFrame.of(WorkerFrame.Type.RETURNED, call, ref, "null")
        : new WorkerFrame(ending.type(), call, ref, ending.parts());
  }

  /** Positions are moved before the cut, since that may shorten the text. */
  private String located(String text, int maxChars) {
    String moved = engine.files.withSourcePositions(invocation.folder(), cut(text, 2 * maxChars));
    return cut(moved, maxChars);
  }

  private static String cut(String text, int maxChars) {
    return text.length() > maxChars ? text.substring(0, maxChars) : text;
  }
}
