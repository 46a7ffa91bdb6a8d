package hull.functions.sandbox;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import hull.contracts.function.Outcome;
import hull.core.config.Limits;
import hull.core.config.Settings;
import hull.functions.process.Folders;
import hull.functions.process.Futures;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.nio.file.Path;
import java.time.Clock;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.TimeUnit;

/** A sandbox with real workers, and blocking ways to use it. */
final class TestSandbox implements AutoCloseable {
  /** 2 March 2024. */
  static final long NOW = 1_709_337_600_000L;

  static final Syscalls NOTHING = (op, args) -> "null".getBytes(UTF_8);

  final Sandbox sandbox;
  private final Vertx vertx = Vertx.vertx();
  private final MeterRegistry meters = new SimpleMeterRegistry();
  private final Path scratch;

  TestSandbox(Map<String, String> variables) {
    this(variables, Path.of("target", "sandbox-" + UUID.randomUUID()));
  }

  TestSandbox(Map<String, String> variables, Path scratch) {
    this(variables, scratch, Clock.systemUTC());
  }

  TestSandbox(Map<String, String> variables, Path scratch, Clock clock) {
    this.scratch = scratch;
    Settings settings = new Settings(variables);
    sandbox = Sandbox.start(vertx, settings, new Limits(settings), scratch, clock, meters);
  }

  static <T> T await(Future<T> future) {
    return Futures.await(
        future.toCompletionStage().toCompletableFuture().orTimeout(3, TimeUnit.MINUTES));
  }

  static String value(Outcome outcome) {
    assertThat(outcome).isInstanceOf(Outcome.Returned.class);
    return new String(((Outcome.Returned) outcome).json(), UTF_8);
  }

  static String error(Outcome outcome) {
    assertThat(outcome).isInstanceOf(Outcome.Threw.class);
    return ((Outcome.Threw) outcome).message();
  }

  Worker.Result invoke(Call call, Worker.Kind kind, long seed, Syscalls syscalls) {
    return await(sandbox.withWorker(worker -> worker.invoke(call, kind, NOW, seed, syscalls)));
  }

  Worker.Result query(String function) {
    return query(function, "{}");
  }

  Worker.Result query(String function, String argsJson) {
    return invoke(TestApp.call(function, argsJson), Worker.Kind.QUERY, 1, NOTHING);
  }

  Future<Outcome> action(String function, ActionHost host) {
    return sandbox.runAction(TestApp.call(function, "{}"), host);
  }

  double counted(String meter, String... tags) {
    return meters.counter(meter, tags).count();
  }

  double workerStarts() {
    return meters.counter("hull.sandbox.worker.starts").count();
  }

  @Override
  public void close() {
    sandbox.close();
    await(vertx.close());
    Folders.delete(scratch);
  }
}
