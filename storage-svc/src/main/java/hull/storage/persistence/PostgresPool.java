package hull.storage.persistence;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import hull.core.failure.Failure;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.SQLTransientConnectionException;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import org.postgresql.ds.PGSimpleDataSource;

/** Connections in auto-commit mode, each lent for one round trip. */
final class PostgresPool implements Sql, AutoCloseable {
  /**
   * Every statement has one good plan, a walk of a primary key, whatever the statistics say. They
   * are often wrong here: the log turns over within a minute, and an import fills a table in
   * seconds.
   */
  static final String PLANNER =
      "SET enable_seqscan = off; SET enable_bitmapscan = off; SET enable_sort = off; SET jit = off; SET max_parallel_workers_per_gather = 0; SET plan_cache_mode = force_generic_plan";

  /** Has the server end, within two minutes, a session whose node has vanished. */
  static final String KEEP_ALIVE =
      "SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 10; SET tcp_keepalives_count = 6";

  private static final long BORROW_MILLIS = 3000;

  /** Lost connections, a server that stops or is full of clients, lock waits, and the fence. */
  private static final List<String> PASSING_STATES =
      List.of("08", "25", "40", "53300", "55P03", "57", PostgresSchema.FENCED);

  private interface Use<T> {
    T of(PreparedStatement statement) throws SQLException;
  }

  private final HikariDataSource connections;
  private final Duration timeout;

  /** A connection that is silent for {@code timeout} is given up. */
  PostgresPool(PostgresAddress address, String name, int size, Duration timeout, String setUp) {
    this.timeout = timeout;
    HikariConfig config = new HikariConfig();
    config.setDataSource(
        new PGSimpleDataSource() {
          @Override
          public Connection getConnection() throws SQLException {
            Connection connection = address.connect();
            connection.setNetworkTimeout(Runnable::run, PostgresAddress.millis(timeout));
            return connection;
          }
        });
    config.setPoolName("hull-" + name);
    config.setMaximumPoolSize(size);
    config.setMinimumIdle(0);
    config.setConnectionTimeout(BORROW_MILLIS);
    config.setValidationTimeout(BORROW_MILLIS / 3);
    config.setInitializationFailTimeout(-1);
    config.setTransactionIsolation("TRANSACTION_READ_COMMITTED");
    config.setConnectionInitSql(String.join("; ", PLANNER, KEEP_ALIVE, setUp));
    connections = new HikariDataSource(config);
  }

  @Override
  public <T> T query(String statement, Parser<T> parser, Object... arguments) {
    return run(statement, arguments, prepared -> parser.parse(prepared.executeQuery()));
  }

  /**
   * For a statement that is safe to repeat: the first try may only find that a server restarted.
   */
  <T> T queryOrRetry(String statement, Parser<T> parser, Object... arguments) {
    try {
      return query(statement, parser, arguments);
    } catch (Failure failure) {
      if (!failure.code().equals(Persistence.INTERRUPTED)
          || failure.getCause() instanceof SQLTransientConnectionException) {
        throw failure;
      }
      return query(statement, parser, arguments);
    }
  }

  /** Runs one or more statements, and returns the number of rows that the first changed. */
  int update(String statements, Object... arguments) {
    return run(
        statements, arguments, prepared -> prepared.execute() ? 0 : prepared.getUpdateCount());
  }

  /**
   * Runs statements that keep the server busy for up to {@code extra} longer than most. If there
   * are copies, it begins a transaction with them, which the statements must end.
   */
  void updateSlowly(
      Duration extra, List<PostgresCopy> copies, String statements, Object... arguments) {
    run(
        statements,
        arguments,
        prepared -> {
          Connection connection = prepared.getConnection();
          // The pool sets it back.
          connection.setNetworkTimeout(Runnable::run, PostgresAddress.millis(timeout.plus(extra)));
          if (!copies.isEmpty()) {
            try (Statement begin = connection.createStatement()) {
              begin.execute("BEGIN");
            }
          }
          for (PostgresCopy copy : copies) {
            copy.sendTo(connection);
          }
          return prepared.execute();
        });
  }

  @Override
  public void close() {
    connections.close();
  }

  /** The message goes to clients, so the server's own stays in the cause. */
  static Failure failure(SQLException failed) {
    String state = Objects.requireNonNullElse(failed.getSQLState(), "08000");
    if (state.equals("25006")) {
      return new Failure(
          Failure.Kind.UNAVAILABLE,
          Persistence.READ_ONLY,
          "The database is read-only, so nothing can be written until it is made writable.",
          failed);
    }
    if (failed instanceof SQLTransientConnectionException
        || PASSING_STATES.stream().anyMatch(state::startsWith)) {
      return new Failure(
          Failure.Kind.UNAVAILABLE,
          Persistence.INTERRUPTED,
          "The database is out of reach.",
          failed);
    }
    return state.equals("53100")
        ? Sql.diskFull(failed)
        : new Failure(
            Failure.Kind.UNAVAILABLE,
            Persistence.REFUSED,
            "PostgreSQL failed with SQLSTATE " + state + ".",
            failed);
  }

  private <T> T run(String statement, Object[] arguments, Use<T> use) {
    try (Connection connection = connections.getConnection()) {
      try (PreparedStatement prepared = connection.prepareStatement(statement)) {
        return use.of(Sql.bind(prepared, arguments));
      } catch (SQLException | RuntimeException | Error failed) {
        // This one may be inside a transaction, and after a restart the others are dead too.
        connections.getHikariPoolMXBean().softEvictConnections();
        connections.evictConnection(connection);
        throw failed;
      }
    } catch (SQLException failed) {
      throw failure(failed);
    }
  }
}
