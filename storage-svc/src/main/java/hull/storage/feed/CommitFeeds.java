package hull.storage.feed;

import hull.core.bus.ServiceBus;
import hull.core.config.Settings;
import hull.core.storage.CommitFeed;
import hull.core.storage.Storage;
import io.vertx.core.Vertx;

/** Makes the feed that every node has, whatever its roles. */
public final class CommitFeeds {
  private CommitFeeds() {}

  public static CommitFeed create(Vertx vertx, ServiceBus bus, Settings settings) {
    return new NodeFeed(vertx, bus.client(Storage.class));
  }
}
