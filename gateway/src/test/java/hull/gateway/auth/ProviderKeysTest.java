package hull.gateway.auth;

import static org.assertj.core.api.Assertions.assertThat;

import io.vertx.core.Future;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.ZoneOffset;
import java.util.Set;
import org.junit.jupiter.api.Test;

class ProviderKeysTest {
  private Instant now = Instant.parse("2030-01-01T00:00:00Z");
  private Future<String> published = Future.succeededFuture("{\"keys\":[]}");
  private int fetches;

  private final ProviderKeys keys =
      new ProviderKeys(
          new Provider(
              "https://issuer.example", null, "https://issuer.example/keys", Set.of("RS256")),
          url -> {
            fetches++;
            return published;
          },
          ((InstantSource) () -> now).withZone(ZoneOffset.UTC));

  @Test
  void aFloodOfUnknownKeysCostsFewFetches() {
    for (int token = 0; token < 100; token++) {
      keys.refresh();
    }
    assertThat(fetches).isEqualTo(3);
    now = now.plusSeconds(5);
    keys.refresh();
    keys.refresh();
    assertThat(fetches).isEqualTo(4);
  }

  @Test
  void keysOutlastAnOutageOfTheProviderButNotForEver() {
    keys.current();
    published = Future.failedFuture(new IOException("down"));
    now = now.plus(Duration.ofHours(1));
    assertThat(keys.current().succeeded()).isTrue();
    assertThat(fetches).isEqualTo(2);
    now = now.plus(Duration.ofDays(1));
    assertThat(keys.current().cause()).hasMessageContaining("Could not get the keys");
  }
}
