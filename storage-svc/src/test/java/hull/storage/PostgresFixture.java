package hull.storage;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.Map;

/** A fresh PostgreSQL database for each test. */
abstract class PostgresFixture extends StorageFixture {
  final String name = TestPostgres.createDatabase();

  @Override
  Map<String, String> database() {
    return TestPostgres.settings(name);
  }

  @Override
  Connection connect() throws SQLException {
    return TestPostgres.connect(name);
  }
}
