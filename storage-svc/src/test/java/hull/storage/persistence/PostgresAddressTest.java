package hull.storage.persistence;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import hull.core.config.Settings;
import hull.core.failure.Failure;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PostgresAddressTest {
  private static PostgresAddress parse(String url, Map<String, String> variables) {
    return new PostgresAddress(url, "my-app", new Settings(variables));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "postgres://u@db:5433 | jdbc:postgresql://db:5433/my_app",
        "postgresql://u@my_db/?sslmode=disable | jdbc:postgresql://my_db/my_app",
        "postgres://[::1]:5432/chosen | jdbc:postgresql://[::1]:5432/chosen",
        "postgres://a:1,b:2/odd%3Fname | jdbc:postgresql://a:1,b:2/odd%3Fname"
      })
  void findsTheDatabase(String url, String jdbcUrl) {
    assertThat(parse(url, Map.of()).jdbcUrl).isEqualTo(jdbcUrl);
  }

  @Test
  void decodesCredentials() {
    assertThat(parse("postgres://me%40work:a+b%2F:@c@db", Map.of()).properties)
        .containsEntry("user", "me@work")
        .containsEntry("password", "a+b/:@c");
  }

  @ParameterizedTest
  @CsvSource({"'', '', verify-full", "'', false, prefer", "?sslmode=require, 1, require"})
  void verifiesTheServerUnlessToldOtherwise(String query, String doNotRequire, String mode) {
    assertThat(
            parse("postgres://db" + query, Map.of("DO_NOT_REQUIRE_SSL", doNotRequire)).properties)
        .containsEntry("sslmode", mode);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "mysql://u:hunter2@db",
        "postgres://u:hunter2/x@db",
        "postgres://u:hunter2?x@db",
        "postgres://u:hunter2%@db",
        "postgres://u:hunter2@db?sslmode=yes"
      })
  void refusesABadUrlWithoutQuotingIt(String url) {
    assertThatThrownBy(() -> parse(url, Map.of()))
        .isInstanceOf(Failure.class)
        .hasMessageStartingWith("POSTGRES_URL ")
        .hasMessageNotContaining("hunter2");
  }
}
