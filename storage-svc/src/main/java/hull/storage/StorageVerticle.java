package hull.storage;

import hull.core.service.ServiceContext;
import hull.core.storage.Storage;
import hull.core.transaction.Blocking;
import hull.storage.commit.Committer;
import hull.storage.commit.Tenure;
import hull.storage.feed.NodeFeed;
import hull.storage.log.LogEntry;
import hull.storage.maintenance.Maintenance;
import hull.storage.persistence.Persistence;
import hull.storage.persistence.SqlitePersistence;
import hull.storage.snapshot.History;
import hull.storage.snapshot.SnapshotReader;
import io.vertx.core.Future;
import io.vertx.core.VerticleBase;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;

/** Offers {@link Storage}. The context's feed must come from {@link CommitFeeds}. */
public final class StorageVerticle extends VerticleBase {
  private final ServiceContext services;

  /** How to stop each part that has started, the latest first. */
  private final Deque<Runnable> stops = new ConcurrentLinkedDeque<>();

  public StorageVerticle(ServiceContext services) {
    this.services = services;
  }

  @Override
  public Future<?> start() {
    return vertx
        .executeBlocking(this::open, false)
        .recover(failure -> stop().transform(stopped -> Future.failedFuture(failure)));
  }

  @Override
  public Future<?> stop() {
    return vertx.executeBlocking(
        () -> {
          while (!stops.isEmpty()) {
            stops.pop().run();
          }
          return true;
        },
        false);
  }

  private boolean open() {
    NodeFeed feed = (NodeFeed) services.feed();
    int connections = services.settings().get(StorageSettings.READ_CONNECTIONS);
    Persistence persistence =
        new SqlitePersistence(services.dataDirectory(), connections, services.clock());
    stops.push(persistence::close);
    History history = new History(persistence.reader(), services.settings(), services.clock());
    List<Consumer<LogEntry>> listeners = new CopyOnWriteArrayList<>(List.of(feed::publish));
    Committer committer =
        new Committer(
            persistence,
            history,
            Tenure.PERMANENT,
            entry -> listeners.forEach(each -> each.accept(entry)),
            services);
    committer.start();
    stops.push(committer::close);
    SnapshotReader reader = new SnapshotReader(persistence.reader(), history, services.meters());
    StorageService service =
        new StorageService(
            reader, () -> Future.succeededFuture(history.head()), committer, connections);
    stops.push(service::close);
    Blocking.await(services.bus().provideDirect(Storage.class, service));
    stops.push(() -> services.bus().withdraw(Storage.class));
    Maintenance maintenance =
        new Maintenance(persistence, history, Tenure.PERMANENT, committer, services);
    listeners.add(maintenance::onCommits);
    maintenance.start();
    stops.push(maintenance::close);
    return true;
  }
}
