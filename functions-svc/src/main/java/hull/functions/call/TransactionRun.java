package hull.functions.call;

import hull.contracts.function.FunctionKind;
import hull.contracts.function.Functions;
import hull.contracts.function.LogLine;
import hull.contracts.function.Outcome;
import hull.contracts.job.Suspension;
import hull.core.config.Limit;
import hull.core.failure.Failure;
import hull.core.transaction.Transaction;
import hull.core.value.JsonInput;
import hull.core.value.JsonOutput;
import hull.core.value.Value;
import hull.core.value.Values;
import hull.functions.code.Deployment;
import hull.functions.database.AppDocuments;
import hull.functions.database.AppQueries;
import hull.functions.database.TransactionBudget;
import hull.functions.memory.Quota;
import hull.functions.sandbox.Call;
import hull.functions.sandbox.FunctionError;
import hull.functions.sandbox.Turn;
import hull.functions.sandbox.Worker;
import hull.functions.settings.LimitWarnings;
import hull.functions.system.SystemCall;
import hull.functions.system.SystemFunctions;
import io.vertx.core.Future;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One attempt at a query or mutation, with the calls nested in it. It lives on one thread, that of
 * its V8 worker, from start to end.
 */
final class TransactionRun {
  /** {@code value} is null if the function failed, in which case its writes have been undone. */
  record Result(Outcome outcome, @Nullable Value value) {}

  /** As text, in the record of a mutation, and in the answer. */
  private static final long LOG_COPIES = 4;

  final Environment environment;
  final Transaction transaction;
  final TransactionBudget budget;
  final RunMemory memory;
  final AuditTrail audit = new AuditTrail();
  final NestedCalls nestedCalls = new NestedCalls();
  private final LimitWarnings warnings;
  private final @Nullable Worker worker;
  private List<LogLine> logs = List.of();
  private @Nullable LogLine warning;
  private @Nullable AppQueries topLevelQueries;
  boolean trustsWrites;
  boolean isSubscribed;
  boolean readIdentity;
  boolean readClock;

  private TransactionRun(
      Environment environment,
      Transaction transaction,
      Quota.Lease lease,
      @Nullable Worker worker) {
    this.environment = environment;
    this.transaction = transaction;
    this.worker = worker;
    this.memory = new RunMemory(lease, environment.memory().work().limit(), transaction);
    this.budget = new TransactionBudget(environment.service().limits(), memory::keep);
    this.warnings = budget.warnings();
  }

  /**
   * Gives the task a run, on a thread that may block. The transaction begins only once a worker is
   * free, so that waiting does not age its snapshot. A system function needs no worker.
   *
   * <p>A task that finds no room in {@code memory} gives up its worker, and is run again once there
   * is. The caller releases the lease when it is done with the run.
   */
  static <T> Future<T> start(
      Environment environment,
      Functions.Call call,
      Turn turn,
      Quota.Lease memory,
      Supplier<Transaction> begin,
      Function<TransactionRun, T> task) {
    return memory.retrying(
        () ->
            call.path().isSystem()
                ? environment
                    .vertx()
                    .executeBlocking(
                        () ->
                            task.apply(new TransactionRun(environment, begin.get(), memory, null)),
                        false)
                : environment
                    .sandbox()
                    .withWorker(
                        memory.hasWaited() ? turn.asUrgent() : turn,
                        worker ->
                            task.apply(
                                new TransactionRun(environment, begin.get(), memory, worker))));
  }

  Result execute(Functions.Call call, FunctionKind kind, @Nullable String journal) {
    return execute(
        call,
        kind,
        journal,
        () -> {
          call.caller().requireMayRun(kind);
          Suspension.requireNone(transaction.catalog(), Failure.Kind.BAD_REQUEST);
          return deployment().require(call.path(), call.caller().access(), kind);
        });
  }

  Result execute(
      Functions.Call call,
      FunctionKind kind,
      @Nullable String journal,
      Supplier<Deployment.Target> target) {
    int savepoint = transaction.savepoint();
    try {
      memory.keep(JsonInput.footprint(call.argumentsJson()));
      Value arguments = JsonInput.parse(call.argumentsJson());
      AppQueries queries = queries(transaction, call.path().component(), journal);
      topLevelQueries = queries;
      Value value =
          call.path().isSystem()
              ? invokeSystem(call, kind, arguments, queries)
              : invoke(
                  new CallScope(this, transaction, target.get(), call.caller(), queries, 0),
                  arguments);
      if (kind == FunctionKind.QUERY && Values.awaitsCommitTs(value)) {
        throw new FunctionError("A query cannot return an unresolved commit timestamp.", null);
      }
      return new Result(new Outcome.Returned(JsonOutput.bytes(value)), value);
    } catch (FunctionError | Failure thrown) {
      transaction.rollBackTo(savepoint);
      return new Result(Signature.asOutcome(thrown), null);
    }
  }

  Value invoke(CallScope frame, Value arguments) {
    Signature signature = new Signature(frame.target(), environment.service().limits(), warnings);
    Call call = signature.bind(arguments, frame.transaction().catalog());
    Worker.Result result =
        Objects.requireNonNull(worker)
            .invoke(
                call,
                frame.isMutation() ? Worker.Kind.MUTATION : Worker.Kind.QUERY,
                transaction.nowMillis(),
                ThreadLocalRandom.current().nextLong(),
                new TransactionSyscalls(frame));
    readClock |= result.readClock();
    if (frame.depth() == 0) {
      logs = result.logs();
      logs.forEach(line -> memory.keep(LOG_COPIES * line.text().length()));
    }
    frame.queries().finish(result.outcome() instanceof Outcome.Returned);
    if (result.outcome() instanceof Outcome.Returned returned) {
      memory.makeRoom(JsonInput.footprint(returned.json()));
    }
    return signature.result(result.outcome(), frame.transaction().catalog());
  }

  Deployment deployment() {
    return environment.code().deployment(transaction);
  }

  AppQueries queries(Transaction view, String component, @Nullable String journal) {
    return new AppQueries(
        view, component, budget, environment.service(), environment.cursorSealer(), journal);
  }

  AppDocuments documents(Transaction view, String component) {
    return new AppDocuments(view, component, budget, environment.service().limits());
  }

  /** Adds a line of Hull's own to the function's log. Only the last is kept. */
  void warn(String text) {
    warning = new LogLine(LogLine.Level.WARN, text, transaction.nowMillis(), false);
  }

  /** The function's lines, and then Hull's. A system function has none. */
  List<LogLine> logs() {
    if (worker == null) {
      return logs;
    }
    warnings.note(Limit.BYTES_REPLACED, transaction.replacedBytes());
    List<LogLine> nearLimits = budget.warnings().lines(transaction.nowMillis());
    return warning == null && nearLimits.isEmpty()
        ? logs
        : Stream.of(logs.stream(), Stream.ofNullable(warning), nearLimits.stream())
            .flatMap(lines -> lines)
            .toList();
  }

  /** Where the function's page ended, if it paginated. */
  @Nullable String journal() {
    return topLevelQueries == null ? null : topLevelQueries.journal();
  }

  private Value invokeSystem(
      Functions.Call call, FunctionKind kind, Value arguments, AppQueries queries) {
    SystemFunctions.Handler handler = environment.system().find(call.path(), kind, call.caller());
    SystemCall systemCall =
        SystemCall.of(
            environment.service(),
            environment.code(),
            transaction,
            call.caller(),
            call.path().component(),
            arguments,
            component -> documents(transaction, component),
            component -> {
              AppQueries scoped = queries.in(component);
              topLevelQueries = scoped;
              return scoped;
            });
    return Value.of(handler.handle(systemCall));
  }
}
