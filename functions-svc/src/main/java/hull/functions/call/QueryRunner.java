package hull.functions.call;

import hull.contracts.access.KeyRole;
import hull.contracts.function.Caller;
import hull.contracts.function.FunctionKind;
import hull.contracts.function.FunctionPath;
import hull.contracts.function.Functions;
import hull.contracts.function.Functions.QueryResult;
import hull.core.failure.Failure;
import hull.core.instance.Hashes;
import hull.core.schema.Validator;
import hull.core.transaction.Blocking;
import hull.core.transaction.Database;
import hull.core.transaction.Transaction;
import hull.core.value.JsonInput;
import hull.core.value.Obj;
import hull.functions.code.Deployment;
import hull.functions.code.Manifest;
import hull.functions.memory.Quota;
import hull.functions.program.Program;
import hull.functions.program.SourceModule;
import hull.functions.sandbox.Syscalls;
import hull.functions.sandbox.Turn;
import io.vertx.core.Future;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Runs queries. */
public final class QueryRunner {
  private static final String INLINE_MODULE = "testQuery.js";

  private final Environment environment;
  private final Database database;

  public QueryRunner(Environment environment) {
    this.environment = environment;
    this.database = environment.service().database();
  }

  public Future<QueryResult> runAt(Functions.Call call, long ts, @Nullable String journal) {
    boolean subscribed = call.caller().request().trigger() == Caller.Trigger.SOCKET;
    return runAt(call, ts, journal, subscribed)
        .recover(
            thrown ->
                thrown instanceof Failure failure && failure.code().equals(Syscalls.MISFORESEEN)
                    ? runAt(call, ts, journal, false)
                    : Future.failedFuture(thrown));
  }

  private Future<QueryResult> runAt(
      Functions.Call call, long ts, @Nullable String journal, boolean subscribed) {
    return run(
        call,
        () -> database.begin(Blocking.await(database.storage().at(ts))),
        journal,
        run -> {
          run.isSubscribed = subscribed;
          return run.execute(call, FunctionKind.QUERY, journal);
        });
  }

  public Future<Void> audit(FunctionPath query, Caller reader, List<String> entries) {
    return environment
        .vertx()
        .executeBlocking(
            () -> {
              AuditTrail trail = new AuditTrail();
              entries.forEach(entry -> trail.add(JsonInput.parse(entry)));
              trail.emit(
                  reader.request(),
                  environment.service().clock().millis(),
                  environment.executions());
              return query;
            },
            false)
        .mapEmpty();
  }

  Future<QueryResult> runAtLatest(Functions.Call call) {
    return run(call, database::begin, null, run -> run.execute(call, FunctionKind.QUERY, null));
  }

  public Future<QueryResult> runInline(Functions.Call request, String source) {
    FunctionPath path = new FunctionPath(request.path().component(), INLINE_MODULE, "default");
    Functions.Call call = new Functions.Call(path, request.argumentsJson(), request.caller());
    return run(
        call,
        database::begin,
        null,
        run -> run.execute(call, FunctionKind.QUERY, null, () -> inlineTarget(run, call, source)));
  }

  private Future<QueryResult> run(
      Functions.Call call,
      Supplier<Transaction> begin,
      @Nullable String journal,
      Function<TransactionRun, TransactionRun.Result> execute) {
    ExecutionLog.Entry entry =
        environment.executions().start(FunctionKind.QUERY, call.path(), call.caller());
    Function<TransactionRun, QueryResult> task =
        run -> {
          TransactionRun.Result result = execute.apply(run);
          entry.complete(result.outcome(), run, List.of());
          run.audit.emit(
              call.caller().request(), run.transaction.nowMillis(), environment.executions());
          // A run that failed before it paginated must not make the page forget its end.
          String nextJournal =
              run.journal() == null && result.value() == null ? journal : run.journal();
          return new QueryResult(
              result.outcome(),
              run.logs(),
              nextJournal,
              run.transaction.reads(),
              run.readIdentity,
              run.readClock,
              run.audit.toJson());
        };
    Turn turn = Turn.of(call.caller(), call.path(), false, false);
    Quota.Lease memory = environment.memory().work().lease();
    return TransactionRun.start(environment, call, turn, memory, begin, task)
        .andThen(ended -> memory.release());
  }

  private Deployment.Target inlineTarget(TransactionRun run, Functions.Call call, String source) {
    FunctionPath path = call.path();
    Deployment.Mounted host = run.deployment().component(path.component());
    // The module could give away the app's secrets, which a reader may not see.
    Map<String, String> variables =
        host == null || !call.caller().holds(KeyRole.DEPLOY)
            ? environment.code().appEnvironment(run.transaction.catalog(), Map.of())
            : host.program().environment();
    SourceModule module =
        new SourceModule(INLINE_MODULE, source, null, SourceModule.Environment.ISOLATE);
    long now = run.transaction.nowMillis();
    Program program =
        Program.unmounted(
            Hashes.sha256Hex(path + "\n" + now + "\n" + variables.keySet() + "\n" + source),
            now,
            variables,
            List.of(module));
    Validator any = Validator.Simple.ANY;
    Manifest empty = Manifest.of(List.of(), List.of(), List.of(), Obj.EMPTY, "");
    return new Deployment.Target(
        path,
        new Deployment.Mounted(path.component(), null, empty, program),
        new Manifest.Function(
            INLINE_MODULE, path.export(), FunctionKind.QUERY, false, "null", "null", any, any));
  }
}
