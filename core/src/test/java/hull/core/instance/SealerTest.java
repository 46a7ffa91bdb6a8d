package hull.core.instance;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Base64;
import org.junit.jupiter.api.Test;

class SealerTest {
  private final Instance instance = new Instance("test", new byte[32], "", "");
  private final byte[] contents = "a private key".getBytes(UTF_8);
  private final String token = instance.sealer("cursor").seal(contents);

  @Test
  void anotherNodeMakesAndOpensTheSameToken() {
    Sealer other = new Instance("test", new byte[32], "", "").sealer("cursor");
    assertThat(other.seal(contents)).isEqualTo(token);
    assertThat(other.open(token)).isEqualTo(contents);
  }

  @Test
  void hidesItsContents() {
    assertThat(new String(Base64.getUrlDecoder().decode(token), UTF_8)).doesNotContain("private");
  }

  @Test
  void refusesTokensThatItDidNotMake() {
    byte[] changed = Base64.getUrlDecoder().decode(token);
    changed[changed.length - 1] ^= 1;
    Sealer sealer = instance.sealer("cursor");
    assertThat(sealer.open(Base64.getUrlEncoder().encodeToString(changed))).isNull();
    assertThat(sealer.open("not a token")).isNull();
    assertThat(sealer.open("")).isNull();
    assertThat(instance.sealer("upload").open(token)).isNull();
  }
}
