package hull.storage.persistence;

import hull.core.failure.Failure;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Clock;
import org.postgresql.Driver;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A PostgreSQL database that any number of nodes share. */
public final class PostgresPersistence implements Persistence {
  private static final int DELETED_AT_ONCE = 2000;

  /**
   * One each for the committer, the lease and background work, so that reads cannot starve them.
   */
  private static final int WRITE_CONNECTIONS = 3;

  private static final String WRITER_SET_UP =
      PostgresPool.PLANNER
          + "; SET lock_timeout = '2s'; SET idle_in_transaction_session_timeout = '2s'; SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'";

  private final PostgresAddress address;
  private final PostgresPool readers;
  private final PostgresPool writers;
  private final StoreReader reader;

  public PostgresPersistence(PostgresAddress address, int connections, Clock clock) {
    this.address = address;
    try (Connection connection = connect()) {
      PostgresSchema.prepare(connection, clock);
    } catch (SQLException failed) {
      throw new Failure(
          Failure.Kind.UNAVAILABLE,
          REFUSED,
          "Cannot use " + address.jdbcUrl.substring("jdbc:".length()) + ": " + explain(failed),
          failed);
    }
    readers = new PostgresPool(address, "read", connections, PostgresPool.PLANNER);
    writers = new PostgresPool(address, "write", WRITE_CONNECTIONS, WRITER_SET_UP);
    reader = new PostgresReader(readers::queryOrRetry);
  }

  @Override
  public StoreReader reader() {
    return reader;
  }

  @Override
  public ReadView openView() {
    Connection connection;
    try {
      connection = connect();
    } catch (SQLException failed) {
      throw PostgresPool.failure(failed);
    }
    ViewConnection view = new ViewConnection(connection);
    view.begin();
    return new ReadView(new PostgresReader(view), view::close);
  }

  @Override
  public Lease lease() {
    return new PostgresLease(writers);
  }

  @Override
  public void write(long epoch, Changes changes) {
    new PostgresBatch(epoch, changes).send(writers);
  }

  @Override
  public boolean trimLog(long ts) {
    return deleteSome("hull_log", "ts < ?", ts);
  }

  @Override
  public boolean freeIndex(long index) {
    return deleteSome("hull_index_entries", "index_id = ?", index);
  }

  @Override
  public boolean freeDocuments(long table) {
    return deleteSome("hull_counts", "table_id = ?", table)
        && deleteSome("hull_documents", "table_id = ?", table);
  }

  @Override
  public void close() {
    readers.close();
    writers.close();
  }

  private boolean deleteSome(String table, String condition, long argument) {
    String rows = "SELECT ctid FROM " + table + " WHERE " + condition + " LIMIT " + DELETED_AT_ONCE;
    return writers.update(
            "DELETE FROM " + table + " WHERE ctid = ANY (ARRAY(" + rows + "))", argument)
        < DELETED_AT_ONCE;
  }

  private Connection connect() throws SQLException {
    Connection connection = new Driver().connect(address.jdbcUrl, address.properties);
    if (connection == null) {
      throw new SQLException("The address is not valid.");
    }
    return connection;
  }

  private static String explain(SQLException failed) {
    String reason = String.valueOf(failed.getMessage()).lines().findFirst().orElse("");
    return reason.contains("SSL")
        ? reason
            + " Set PG_CA_FILE to trust the server's certificate, or DO_NOT_REQUIRE_SSL=1 to do without."
        : reason;
  }

  /** A connection that stays in one repeatable-read transaction. */
  private record ViewConnection(Connection connection) implements Sql {
    private static final Logger LOG = LoggerFactory.getLogger(ViewConnection.class);

    void begin() {
      try (Statement statement = connection.createStatement()) {
        statement.execute(PostgresPool.PLANNER + "; SET idle_in_transaction_session_timeout = 0");
        statement.execute("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY");
      } catch (SQLException failed) {
        close();
        throw PostgresPool.failure(failed);
      }
    }

    @Override
    public <T> T query(String statement, Parser<T> parser, Object... arguments) {
      try (PreparedStatement prepared = connection.prepareStatement(statement)) {
        return parser.parse(Sql.bind(prepared, arguments).executeQuery());
      } catch (SQLException failed) {
        throw PostgresPool.failure(failed);
      }
    }

    void close() {
      try {
        connection.close();
      } catch (SQLException failed) {
        LOG.debug("A read view's connection was lost already", failed);
      }
    }
  }
}
