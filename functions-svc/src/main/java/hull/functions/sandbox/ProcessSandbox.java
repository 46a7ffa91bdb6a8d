package hull.functions.sandbox;

import hull.contracts.function.HttpMessage;
import hull.contracts.function.Outcome;
import hull.contracts.function.SlowModule;
import hull.core.config.Limits;
import hull.core.config.Settings;
import hull.functions.fetch.FetchClient;
import hull.functions.node.NodeLauncher;
import hull.functions.process.Futures;
import hull.functions.program.Program;
import hull.functions.program.SourceModule;
import hull.functions.settings.SandboxSettings;
import hull.functions.settings.SandboxSize;
import hull.worker.protocol.Invocation;
import hull.worker.protocol.WorkerOptions.Role;
import io.micrometer.core.instrument.MeterRegistry;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The {@link Sandbox}, put together from its pools. */
final class ProcessSandbox implements Sandbox {
  private static final long SWEEP_MILLIS = 1000;
  private static final long SAVE_MILLIS = 10_000;

  /** A push should wait for the loader rather than fail. */
  private static final Duration LOADER_WAIT = Duration.ofMinutes(5);

  private static final Duration LOADER_IDLE = Duration.ofSeconds(30);

  /** A large app takes seconds to load again, so a worker outlasts the pauses between bursts. */
  private static final Duration WORKER_IDLE = Duration.ofMinutes(15);

  private final Vertx vertx;
  private final SandboxParts services;
  private final WorkerPool transactions;
  private final WorkerPool loaderPool;
  private final Loader loader;
  private final FetchClient fetch;
  private final Actions actions;
  private final ModuleAnalyzer analyzer;
  private final Warmer warmer;
  private final Precedents precedents;
  private final Executor files;
  private final long sweeper;
  private final long saver;

  ProcessSandbox(
      Vertx vertx,
      Settings settings,
      Limits limits,
      Path scratch,
      Clock clock,
      MeterRegistry meters)
      throws IOException {
    this.vertx = vertx;
    Path programs = scratch.resolve("programs");
    // Its threads end by themselves when idle, so it needs no shutting down.
    files = Executors.newCachedThreadPool(task -> Futures.daemon("hull-programs", task));
    CompiledModules compiled = new CompiledModules(scratch.resolve("compiled"));
    services =
        new SandboxParts(
            limits,
            clock,
            new ProgramStore(programs, settings.get(SandboxSettings.PROGRAMS), compiled, files),
            new StackTraces(),
            new LoadReports(meters),
            new RecentModules(scratch.resolve("recent")),
            meters.counter("hull.sandbox.modules.warmed"));
    V8Launcher v8 =
        new V8Launcher(
            settings,
            limits,
            scratch,
            programs,
            compiled.folder,
            meters.counter("hull.sandbox.worker.starts"));
    int queue = settings.get(SandboxSettings.QUEUE);
    loaderPool =
        new WorkerPool(
            new WorkerPool.Shape("loader", 0, 1, queue, LOADER_WAIT, LOADER_IDLE),
            () -> new SerialProcess(services, () -> v8.start(Role.LOADER), cold -> {}));
    loader =
        new Loader(
            loaderPool,
            compiled,
            SandboxSettings.rewinds(settings),
            meters.counter("hull.sandbox.modules.compiled"));
    warmer = new Warmer(services, loader);
    precedents = new Precedents(meters);
    NodeLauncher node = new NodeLauncher(settings, limits, scratch.resolve("node"));
    fetch = new FetchClient(vertx, settings);
    actions = new Actions(vertx, settings, services, loader, v8, node, fetch::newSession);
    analyzer = new ModuleAnalyzer(services.programs(), loader, actions);
    transactions =
        new WorkerPool(
            new WorkerPool.Shape(
                "worker",
                1,
                SandboxSize.of(settings).workers(),
                queue,
                settings.get(SandboxSettings.QUEUE_TIME),
                WORKER_IDLE),
            () -> new SerialProcess(services, () -> v8.start(Role.TRANSACTIONS), warmer::warmNew));
    meters.gauge("hull.sandbox.calls.queued", transactions, WorkerPool::queued);
    meters.gauge("hull.sandbox.actions.v8", actions.v8Gate, Gate::running);
    meters.gauge("hull.sandbox.actions.node", actions.nodeGate, Gate::running);
    sweeper = vertx.setPeriodic(SWEEP_MILLIS, tick -> sweep());
    saver = vertx.setPeriodic(SAVE_MILLIS, tick -> files.execute(services.recent()::save));
  }

  @Override
  public <T> Future<T> withWorker(Turn turn, Function<Worker, T> task) {
    return Futures.forCaller(
        transactions.submit(
            turn,
            process ->
                task.apply(
                    (call, kind, now, seed, syscalls) ->
                        invoke(process, call, kind, now, seed, syscalls))));
  }

  private Worker.Result invoke(
      SerialProcess process,
      Call call,
      Worker.Kind kind,
      long nowMillis,
      long seed,
      Syscalls syscalls) {
    long startNanos = System.nanoTime();
    try (ProgramStore.Lease lease = services.programs().lease(call.program())) {
      StagedProgram program = Futures.await(lease.staged());
      Futures.await(loader.compiled(program));
      process.excuse(System.nanoTime() - startNanos);
      Invocation invocation =
          new Invocation(
              kind == Worker.Kind.QUERY ? Invocation.Kind.QUERY : Invocation.Kind.MUTATION,
              program.name,
              call.modulePath(),
              call.exportName(),
              call.argsJson(),
              nowMillis,
              seed);
      String reader = syscalls.regularReader();
      Worker.Result result =
          reader == null
              ? process.run(program, invocation, syscalls, Rehearsal.NONE)
              : precedents.rehearse(
                  call, reader, rehearsal -> process.run(program, invocation, syscalls, rehearsal));
      services.recent().note(call, result.outcome(), false);
      return result;
    }
  }

  @Override
  public Future<Outcome> runAction(Call call, ActionHost host) {
    return actions.run(call, host);
  }

  @Override
  public Future<HttpExchange> serveHttp(
      Program program, HttpMessage.Request request, String routedPath, ActionHost host) {
    return actions.serveHttp(program, request, routedPath, host);
  }

  @Override
  public Future<List<ModuleAnalysis>> analyze(Program program) {
    return analyzer.analyze(program);
  }

  @Override
  public Future<String> evaluateSchema(SourceModule schema) {
    return analyzer.evaluateSchema(schema);
  }

  @Override
  public Future<String> evaluateAuthConfig(SourceModule config, Map<String, String> environment) {
    return analyzer.evaluateAuthConfig(config, environment);
  }

  @Override
  public Future<String> evaluateDefinition(
      SourceModule definition,
      Map<String, String> childNames,
      @Nullable Map<String, String> environment) {
    return analyzer.evaluateDefinition(definition, childNames, environment);
  }

  @Override
  public void warm(Collection<Program> mounted) {
    warmer.warmAfterRestart(mounted, transactions, actions, files);
  }

  @Override
  public List<SlowModule> takeSlowModules() {
    return services.loads().takeSlow();
  }

  @Override
  public void close() {
    vertx.cancelTimer(saver);
    services.recent().save();
    vertx.cancelTimer(sweeper);
    transactions.close();
    loaderPool.close();
    actions.close();
    fetch.close();
  }

  private void sweep() {
    transactions.sweep();
    loaderPool.sweep();
    actions.sweep();
  }
}
