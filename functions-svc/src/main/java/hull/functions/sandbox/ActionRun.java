package hull.functions.sandbox;

import hull.contracts.function.LogLine;
import hull.contracts.function.Outcome;
import hull.core.config.Limit;
import hull.core.failure.Failure;
import hull.functions.process.Futures;
import hull.functions.process.Stopped;
import hull.functions.process.WorkerProcess;
import hull.worker.protocol.HostOps;
import hull.worker.protocol.HostOps.Payload;
import hull.worker.protocol.Invocation;
import hull.worker.protocol.WorkerFrame;
import hull.worker.protocol.WorkerOptions;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.json.JsonObject;
import java.time.Duration;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The server's side of one action. Its state belongs to the context that started it. The worker's
 * reading thread only waits for memory and maps stack traces, and posts the rest to that context.
 */
final class ActionRun implements ActionProcess.Listener {
  private static final Logger LOG = LoggerFactory.getLogger(ActionRun.class);
  private static final String WEB_PREFIX = "web/";
  private static final String HTTP_PREFIX = "http/";

  /** A frame of this size is bounded well enough by the number of pending operations. */
  private static final int FREE_BYTES = 1 << 10;

  /**
   * Where an action runs.
   *
   * @param abortIsEnough false for Node, where only ending the process stops an action's code
   */
  record Placement(
      ActionPool pool,
      String group,
      Supplier<WorkerProcess> launcher,
      Duration timeout,
      boolean abortIsEnough) {}

  final ActionStreams streams;
  private final SandboxParts services;
  private final Context context;
  private final StagedProgram program;
  private final ActionHost host;
  private final Supplier<HostOps.Async> webOps;
  private final CallLog log;
  private final Promise<Outcome> outcome = Promise.promise();
  private ActionPool.@Nullable Seat seat;
  private HostOps.@Nullable Async web;
  private @Nullable HttpRun http;
  private long timer;
  private long startMillis;
  private long limitMillis;
  private int pendingRequests;
  private long pendingBytes;

  ActionRun(
      SandboxParts services,
      Context context,
      StagedProgram program,
      ActionHost host,
      Supplier<HostOps.Async> webOps,
      boolean inNode) {
    this.services = services;
    this.context = context;
    this.program = program;
    this.host = host;
    this.webOps = webOps;
    long maxBlobBytes =
        inNode
            ? services.limits().get(Limit.NODE_HEAP_BYTES)
            : 2L * services.limits().get(Limit.HEAP_BYTES);
    streams =
        new ActionStreams(host, services.limits().get(Limit.CONCURRENT_OPERATIONS), maxBlobBytes);
    log = services.newLog(line -> context.runOnContext(posted -> host.log(line)));
  }

  Turn turn() {
    return host.turn();
  }

  Future<Outcome> start(Placement placement, Invocation invocation, @Nullable HttpRun exchange) {
    WorkerFrame start = invocation.toFrame(0);
    if (start.size() > WorkerFrame.MAX_BYTES) {
      throw WorkerReplies.tooLarge(start);
    }
    http = exchange;
    ActionPool.Seat taken = placement.pool().seat(placement.group(), placement.launcher(), this);
    seat = taken;
    startMillis = services.clock().millis();
    limitMillis = placement.timeout().toMillis();
    timer = context.owner().setTimer(limitMillis, fired -> timeOut(placement, taken));
    taken.process().send(new WorkerFrame(start.type(), taken.call(), start.ref(), start.parts()));
    return outcome.future();
  }

  @Override
  public void receive(WorkerFrame frame) {
    switch (frame.type()) {
      case LOG -> log.add(program, frame);
      case SLOW, TALLY -> services.loads().note(frame);
      case REQUEST -> admit(frame);
      default -> {
        Outcome result = admitEnding(frame);
        boolean wornOut = frame.hasFlag(WorkerFrame.WORN_OUT);
        context.runOnContext(posted -> ended(wornOut, result));
      }
    }
  }

  private void admit(WorkerFrame request) {
    try {
      Runnable answered = request.size() <= FREE_BYTES ? () -> {} : makeRoom(request);
      context.runOnContext(posted -> serve(request, answered));
    } catch (Failure noRoom) {
      WorkerFrame refusal = reject(request, noRoom);
      context.runOnContext(posted -> send(refusal));
    }
  }

  private Runnable makeRoom(WorkerFrame request) {
    String op = request.text(0);
    return op.startsWith(WorkerReplies.SYSCALL_PREFIX)
        ? host.room()
            .forSyscall(op.substring(WorkerReplies.SYSCALL_PREFIX.length()), request.bytes(1))
        : host.room().forChunk(request.size());
  }

  private Outcome admitEnding(WorkerFrame ending) {
    try {
      if (ending.size() > FREE_BYTES) {
        host.room().forResult(ending.size());
      }
      return services.traces().outcome(program, ending);
    } catch (Failure noRoom) {
      return ActionHost.Room.RESULT_DROPPED;
    }
  }

  @Override
  public void lost(RuntimeException cause) {
    boolean appAtFault =
        cause instanceof Stopped || Failure.from(cause).kind() == Failure.Kind.BAD_REQUEST;
    Future<Outcome> result =
        appAtFault
            ? Future.succeededFuture(Outcome.Threw.plain(String.valueOf(cause.getMessage())))
            : Future.failedFuture(cause);
    context.runOnContext(posted -> finish(result));
  }

  private void ended(boolean wornOut, Outcome result) {
    if (seat != null && wornOut) {
      seat.process().retire();
    }
    long now = services.clock().millis();
    if (seat != null && now - startMillis > limitMillis * WorkerOptions.WARNING_SHARE) {
      host.log(
          new LogLine(
              LogLine.Level.WARN,
              WorkerOptions.tookLong(now - startMillis, limitMillis),
              now,
              false));
    }
    finish(Future.succeededFuture(result));
  }

  private void timeOut(Placement placement, ActionPool.Seat taken) {
    taken.process().send(WorkerFrame.of(WorkerFrame.Type.ABORT, taken.call(), 0));
    if (!placement.abortIsEnough()) {
      taken.process().retire();
    }
    finish(
        Future.succeededFuture(
            Outcome.Threw.plain(WorkerOptions.timedOut(placement.timeout().toMillis()))));
  }

  private void finish(Future<Outcome> result) {
    ActionPool.Seat taken = seat;
    if (taken == null) {
      return;
    }
    seat = null;
    context.owner().cancelTimer(timer);
    taken.process().leave(taken.call());
    try {
      streams.close(Failure.badRequest("ActionEnded", "The action ended before its stream did"));
      if (web != null) {
        web.close();
      }
    } finally {
      // The caller's answer and the action's slot both hang on this.
      outcome.handle(result);
    }
  }

  private void serve(WorkerFrame request, Runnable answered) {
    if (seat == null) {
      answered.run();
      return;
    }
    long size = request.size();
    pendingRequests++;
    pendingBytes += size;
    Future<WorkerFrame> answer;
    try {
      requireRoom();
      answer = dispatch(request);
      if (http != null && isCtxCall(request.text(0))) {
        http.waitFor(answer);
      }
    } catch (RuntimeException refused) {
      answer = Future.failedFuture(refused);
    }
    Futures.here(answer.otherwise(thrown -> reject(request, thrown)))
        .onSuccess(
            frame -> {
              pendingRequests--;
              pendingBytes -= size;
              answered.run();
              send(frame);
            });
  }

  private void send(WorkerFrame answer) {
    if (seat != null) {
      seat.process().send(answer);
    }
  }

  private void requireRoom() {
    int maxRequests = services.limits().get(Limit.CONCURRENT_OPERATIONS);
    if (pendingRequests > maxRequests) {
      throw Failure.badRequest(
          "TooManyOperations",
          "Too many concurrent operations in a single function execution (limit: "
              + maxRequests
              + ")");
    }
    long maxBytes = 2L * services.limits().get(Limit.HEAP_BYTES);
    if (pendingBytes > maxBytes) {
      throw Failure.badRequest(
          "TooManyOperations",
          "Too many bytes in the arguments of concurrent operations (limit: " + maxBytes + ")");
    }
  }

  private Future<WorkerFrame> dispatch(WorkerFrame request) {
    String op = request.text(0);
    if (op.startsWith(WorkerReplies.SYSCALL_PREFIX)) {
      return host.syscall(op.substring(WorkerReplies.SYSCALL_PREFIX.length()), request.bytes(1))
          .map(json -> WorkerReplies.reply(request, json, null));
    }
    Future<Payload> result;
    if (op.startsWith(WEB_PREFIX)) {
      if (web == null) {
        web = webOps.get();
      }
      result =
          web.call(
              op.substring(WEB_PREFIX.length()),
              new Payload(request.text(1), request.optionalBytes(2)));
    } else if (op.startsWith(HTTP_PREFIX) && http != null) {
      result = http.call(op, new JsonObject(request.text(1)));
    } else {
      result = streams.call(op, new JsonObject(request.text(1)), request.optionalBytes(2));
    }
    return result.map(payload -> WorkerReplies.reply(request, payload.json(), payload.bytes()));
  }

  /** A syscall, or a step in storing or getting a file. */
  private static boolean isCtxCall(String op) {
    return !op.startsWith(WEB_PREFIX) && !op.startsWith(HTTP_PREFIX);
  }

  private static WorkerFrame reject(WorkerFrame request, Throwable thrown) {
    boolean expected = thrown instanceof FunctionError || thrown instanceof HostOps.Rejection;
    if (!expected && Failure.from(thrown).kind() == Failure.Kind.INTERNAL) {
      LOG.error("An action's {} failed", request.text(0), thrown);
    }
    return WorkerReplies.reject(request, thrown);
  }
}
