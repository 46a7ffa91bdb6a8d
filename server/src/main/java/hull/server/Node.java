package hull.server;

import hull.core.bus.ServiceBus;
import hull.core.config.Feature;
import hull.core.config.Limits;
import hull.core.config.Settings;
import hull.core.instance.Instance;
import hull.core.service.ServiceContext;
import hull.core.storage.Storage;
import hull.core.transaction.Blocking;
import hull.core.transaction.Database;
import hull.gateway.Addresses;
import hull.server.logging.Logging;
import hull.storage.feed.CommitFeeds;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.vertx.core.Deployable;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import io.vertx.core.file.FileSystemOptions;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A running Hull process. It stops when the JVM does, whether on a signal or because start-up
 * failed halfway: whatever has started is stopped in reverse order.
 */
public final class Node {
  private static final Logger LOG = LoggerFactory.getLogger(Node.class);
  private static final Duration STOP_TIMEOUT = Duration.ofSeconds(20);

  /** A loop that is merely short of CPU should not fill the log with stack traces. */
  private static final Duration BLOCKED_LOOP_WARNING = Duration.ofSeconds(15);

  private final Settings settings;
  private final DataFolder folder;
  private final Addresses addresses;

  /** The latest first. Guarded by this node, so a stop waits for the start to end. */
  private final Deque<AutoCloseable> started = new ArrayDeque<>();

  public Node(Settings settings, DataFolder folder, Addresses addresses) {
    this.settings = settings;
    this.folder = folder;
    this.addresses = addresses;
  }

  /** Returns once clients are served. */
  public synchronized Instance start() {
    Runtime.getRuntime().addShutdownHook(new Thread(this::stop, "hull-stop"));
    Logging.apply(settings);
    Limits limits = new Limits(settings);
    // Reading each flag here makes a bad value stop start-up, not a later request.
    for (Feature feature : Feature.values()) {
      if (!feature.isEnabled(settings)) {
        LOG.debug("The {} feature is off", feature.key());
      }
    }
    started.push(folder.lock());
    Instance instance = folder.instance(settings, addresses, true);
    Vertx vertx = newVertx();
    started.push(() -> await(vertx.close()));
    ServiceContext context = newContext(vertx, instance, limits);
    for (Deployable service : Services.inStartOrder(context, addresses)) {
      String deployment = Blocking.await(vertx.deployVerticle(service));
      started.push(() -> await(vertx.undeploy(deployment)));
    }
    folder.recordUrl(addresses.localUrl());
    return instance;
  }

  /** Has something that depends on the server stop before it does. */
  public synchronized void stopFirst(AutoCloseable dependent) {
    started.push(dependent);
  }

  private synchronized void stop() {
    while (!started.isEmpty()) {
      try {
        started.pop().close();
      } catch (Exception failed) {
        LOG.warn("A part of Hull did not stop cleanly", failed);
      }
    }
  }

  private ServiceContext newContext(Vertx vertx, Instance instance, Limits limits) {
    Clock clock = Clock.systemUTC();
    ServiceBus bus = new ServiceBus(vertx);
    MeterRegistry meters = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
    new JvmMemoryMetrics().bindTo(meters);
    return new ServiceContext(
        bus,
        new Database(vertx, bus.client(Storage.class), clock),
        CommitFeeds.create(vertx, bus, settings, instance),
        instance,
        settings,
        limits,
        folder.path(),
        clock,
        meters);
  }

  private static Vertx newVertx() {
    System.setProperty(
        "vertx.logger-delegate-factory-class-name",
        "io.vertx.core.logging.SLF4JLogDelegateFactory");
    return Vertx.vertx(
        new VertxOptions()
            .setMaxEventLoopExecuteTime(BLOCKED_LOOP_WARNING.toNanos())
            .setFileSystemOptions(
                new FileSystemOptions()
                    .setClassPathResolvingEnabled(false)
                    .setFileCachingEnabled(false)));
  }

  private static void await(Future<Void> stopping) throws Exception {
    stopping
        .toCompletionStage()
        .toCompletableFuture()
        .get(STOP_TIMEOUT.toSeconds(), TimeUnit.SECONDS);
  }
}
