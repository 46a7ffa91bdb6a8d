package hull.functions.call;

import static hull.functions.call.CommonSyscalls.NULL;
import static hull.functions.call.CommonSyscalls.json;

import hull.contracts.function.Caller;
import hull.contracts.function.FunctionKind;
import hull.contracts.service.ServiceContext;
import hull.core.config.Limit;
import hull.core.failure.Failure;
import hull.core.transaction.Transaction;
import hull.core.value.Document;
import hull.core.value.JsonInput;
import hull.core.value.Obj;
import hull.functions.code.Deployment;
import hull.functions.database.AppDocuments;
import hull.functions.database.AppDocuments.Target;
import hull.functions.sandbox.Syscalls;
import org.jspecify.annotations.Nullable;

/** Answers the syscalls of one query or mutation. */
final class TransactionSyscalls implements Syscalls {
  private final CallScope frame;
  private final TransactionRun run;
  private final ServiceContext service;
  private final AppDocuments documents;

  TransactionSyscalls(CallScope frame) {
    this.frame = frame;
    this.run = frame.run();
    this.service = run.environment.service();
    this.documents = run.documents(frame.transaction(), frame.component());
  }

  @Override
  public byte[] call(String op, byte[] argsJson) {
    long footprint = JsonInput.footprint(argsJson);
    run.memory.makeRoom(footprint);
    Obj request = JsonInput.parseObject(argsJson);
    frame.queries().noteProgress(request);
    return switch (op) {
      case "queryProgress" -> NULL;
      case "runUdf" -> run.memory.holding(footprint, () -> runNested(request));
      case "queryRows" -> {
        if (request.has("query")) {
          run.memory.keepQuery(argsJson);
        }
        yield frame.queries().rows(request);
      }
      case "queryPage" -> frame.queries().page(request);
      case "get" -> {
        Document document = documents.get(Target.of(request), request.flag("isSystem"));
        yield document == null ? NULL : document.json();
      }
      case "count" -> json((double) documents.count(request.string("table")));
      case "db/normalizeId" ->
          json(
              Obj.of(
                  "id",
                  documents.normalizeId(request.string("table"), request.string("idString"))));
      case "getUserIdentity" -> {
        run.readIdentity = true;
        yield CommonSyscalls.userIdentity(frame.caller());
      }
      case "getSnapshotTs" -> {
        run.readClock = true;
        run.transaction.restOnSnapshot();
        yield json(frame.transaction().snapshot().ts());
      }
      case "createFunctionHandle" ->
          json(run.deployment().handleFor(run.deployment().resolve(frame.component(), request)));
      case "getFunctionMetadata" -> CommonSyscalls.functionMetadata(frame.target().path());
      case "getDeploymentMetadata" -> CommonSyscalls.deploymentMetadata(service.instance());
      case "getTransactionMetrics" -> json(run.budget.metrics());
      case "storageGetUrl", "storageGetMetadata" -> storage().answer(op, request);
      case "auditLog" -> {
        run.audit.add(request.get("body"));
        yield NULL;
      }
      default -> {
        if (!frame.isMutation()) {
          throw CommonSyscalls.unknown(op);
        }
        yield writeWithinBounds(op, request);
      }
    };
  }

  @Override
  public boolean trustsWrites() {
    return run.trustsWrites && frame.isMutation();
  }

  @Override
  public @Nullable String regularReader() {
    if (!run.isSubscribed || frame.depth() > 0) {
      return null;
    }
    return frame.caller().identity() instanceof Caller.Identity.User user ? user.json() : "";
  }

  /** Deleting, patching or cancelling brings the whole old document along, whatever its size. */
  private byte[] writeWithinBounds(String op, Obj request) {
    Transaction transaction = frame.transaction();
    int savepoint = transaction.savepoint();
    byte[] reply = write(op, request);
    try {
      int maxBytes = service.limits().get(Limit.BYTES_REPLACED);
      if (transaction.replacedBytes() > maxBytes) {
        throw Failure.badRequest(
            "TransactionLimitExceeded",
            "Too many bytes changed or deleted in a single function execution (limit: %d). Split the work over several calls."
                .formatted(maxBytes));
      }
      run.memory.requireFit();
    } catch (Failure tooMuch) {
      transaction.rollBackTo(savepoint);
      throw tooMuch;
    }
    run.memory.makeRoom(0);
    return reply;
  }

  private byte[] write(String op, Obj request) {
    switch (op) {
      case "insert" -> {
        return json(
            Obj.of("_id", documents.insert(request.string("table"), request.object("value"))));
      }
      case "getRequestMetadata" -> {
        return CommonSyscalls.requestMetadata(frame.caller().request());
      }
      case "signJwt" -> {
        return json(
            new JwtSigner(service.instance(), frame.transaction())
                .sign(frame.component(), request));
      }
      case "schedule" -> {
        return scheduler().schedule(request, run.budget);
      }
      case "cancel_job" -> {
        return scheduler().cancel(request, run::warn);
      }
      case "storageGenerateUploadUrl", "storageDelete", "storageStore", "storageGet" -> {
        return storage().answer(op, request);
      }
      case "shallowMerge" -> documents.patch(Target.of(request), request.object("value"));
      case "replace" -> documents.replace(Target.of(request), request.object("value"));
      case "remove" -> documents.delete(Target.of(request));
      default -> throw CommonSyscalls.unknown(op);
    }
    return NULL;
  }

  private SchedulerSyscalls scheduler() {
    return new SchedulerSyscalls(
        run.environment, frame.transaction(), frame.component(), frame.caller());
  }

  private StorageSyscalls storage() {
    return new StorageSyscalls(service, frame.transaction(), frame.component(), run.budget);
  }

  /** A sub-transaction: if the callee throws, its writes are undone and the caller may go on. */
  private byte[] runNested(Obj request) {
    String type = request.string("udfType");
    if (!type.equals("query") && !frame.isMutation()) {
      throw Failure.badRequest("InvalidFunctionCall", "A query cannot run a " + type + ".");
    }
    int maxDepth = service.limits().get(Limit.CALL_DEPTH);
    if (frame.depth() >= maxDepth) {
      throw Failure.badRequest(
          "MaximumCallDepthExceeded",
          "Cross component call depth limit exceeded. Do you have an infinite loop in your app? (limit: "
              + maxDepth
              + ")");
    }
    Deployment deployment = run.deployment();
    Deployment.Target target =
        deployment.require(
            deployment.resolve(frame.component(), request),
            Caller.Access.INTERNAL,
            type.equals("mutation") ? FunctionKind.MUTATION : FunctionKind.QUERY);
    if (type.equals("snapshotQuery")) {
      run.transaction.restOnSnapshot();
    }
    Transaction view =
        type.equals("snapshotQuery") ? frame.transaction().detached() : frame.transaction();
    CallScope callee =
        new CallScope(
            run,
            view,
            target,
            frame.caller(),
            run.queries(view, target.path().component(), null),
            frame.depth() + 1);
    Obj limits = request.has("transactionLimits") ? request.object("transactionLimits") : Obj.EMPTY;
    int savepoint = view.savepoint();
    try {
      return json(
          run.nestedCalls.record(
              target.function().kind(),
              target.path(),
              () -> run.budget.within(limits, () -> run.invoke(callee, request.get("args")))));
    } catch (RuntimeException failed) {
      view.rollBackTo(savepoint);
      throw failed;
    }
  }
}
