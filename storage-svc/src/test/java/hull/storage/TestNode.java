package hull.storage;

import static hull.core.transaction.Blocking.await;

import hull.core.bus.ServiceBus;
import hull.core.catalog.IndexInfo;
import hull.core.catalog.TableInfo;
import hull.core.config.Limits;
import hull.core.config.Settings;
import hull.core.index.KeyRange;
import hull.core.instance.Instance;
import hull.core.schema.IndexSpec;
import hull.core.service.ServiceContext;
import hull.core.storage.CommitFeed;
import hull.core.storage.CommitOutcome;
import hull.core.storage.Storage;
import hull.core.transaction.CatalogEditor;
import hull.core.transaction.Database;
import hull.core.transaction.Transaction;
import hull.core.value.Obj;
import hull.storage.feed.CommitFeeds;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.vertx.core.Vertx;
import java.nio.file.Path;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;

/** A process with the storage role, wired as the server wires it. */
public final class TestNode implements AutoCloseable {
  public final Vertx vertx = Vertx.vertx();
  public final ServiceBus bus = new ServiceBus(vertx);
  public final Storage storage = bus.client(Storage.class);
  public final MeterRegistry meters = new SimpleMeterRegistry();
  public final Database database;
  public final CommitFeed feed;

  public TestNode(Path directory, Map<String, String> variables, Clock clock) {
    Settings settings = new Settings(variables);
    Instance instance =
        new Instance("test-app", new byte[32], "http://127.0.0.1", "http://127.0.0.1");
    database = new Database(vertx, storage, clock);
    try {
      feed = CommitFeeds.create(vertx, bus, settings);
      await(
          vertx.deployVerticle(
              new StorageVerticle(
                  new ServiceContext(
                      bus,
                      database,
                      feed,
                      instance,
                      settings,
                      new Limits(settings),
                      directory,
                      clock,
                      meters))));
    } catch (RuntimeException failed) {
      close();
      throw failed;
    }
  }

  public <T> T write(Function<Transaction, T> work) {
    return database.writeBlocking("test", work);
  }

  public void change(Consumer<Transaction> work) {
    write(
        transaction -> {
          work.accept(transaction);
          return true;
        });
  }

  public CommitOutcome commit(Transaction transaction) {
    return await(storage.commit(transaction.commitRequest("test")));
  }

  public TableInfo table(String name) {
    return write(transaction -> new CatalogEditor(transaction).ensureTable("", name));
  }

  public IndexInfo index(TableInfo table, String field, boolean ready) {
    return write(
        transaction ->
            new CatalogEditor(transaction)
                .createIndex(table, "by_" + field, new IndexSpec.Ordered(List.of(field)), ready));
  }

  public boolean isReady(IndexInfo index) {
    return database.begin().catalog().declaredIndexes(index.table()).contains(index.asReady());
  }

  public List<Obj> all(IndexInfo index) {
    return database.begin().scan(index, KeyRange.ALL).take(Integer.MAX_VALUE);
  }

  @Override
  public void close() {
    await(vertx.close());
  }
}
