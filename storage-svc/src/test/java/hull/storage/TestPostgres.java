package hull.storage;

import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;

/** One real server for all tests, which stops with the JVM. */
final class TestPostgres {
  private static final AtomicInteger DATABASES = new AtomicInteger();
  private static EmbeddedPostgres server;

  private TestPostgres() {}

  static synchronized int port() {
    if (server == null) {
      try {
        server =
            EmbeddedPostgres.builder()
                .setPGStartupWait(Duration.ofSeconds(60))
                .setServerConfig("listen_addresses", "127.0.0.1")
                .start();
      } catch (IOException failed) {
        throw new UncheckedIOException(failed);
      }
    }
    return server.getPort();
  }

  static String createDatabase() {
    String name = "test" + DATABASES.incrementAndGet();
    try (Connection connection = connect("postgres")) {
      connection.createStatement().execute("CREATE DATABASE " + name);
    } catch (SQLException failed) {
      throw new AssertionError(failed);
    }
    return name;
  }

  static String url(String database) {
    return "postgres://postgres@127.0.0.1:" + port() + "/" + database;
  }

  static Map<String, String> settings(String database) {
    return Map.of("POSTGRES_URL", url(database) + "?sslmode=disable");
  }

  static Connection connect(String database) throws SQLException {
    return DriverManager.getConnection(
        "jdbc:postgresql://127.0.0.1:"
            + port()
            + "/"
            + database
            + "?user=postgres&sslmode=disable");
  }
}
