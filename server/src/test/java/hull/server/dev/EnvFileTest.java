package hull.server.dev;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EnvFileTest {
  @TempDir Path app;

  @Test
  void keepsOtherLinesAndFollowsANewPort() throws IOException {
    Path file = Files.writeString(app.resolve(".env.local"), "# CONVEX_DEPLOYMENT=old\nCITY=Köln");
    assertThat(EnvFile.pointAt(app, "http://127.0.0.1:1", "hull|key")).isTrue();
    assertThat(EnvFile.pointAt(app, "http://127.0.0.1:2", "hull|key")).isTrue();
    assertThat(Files.readAllLines(file))
        .containsExactly(
            "# CONVEX_DEPLOYMENT=old",
            "CITY=Köln",
            "CONVEX_SELF_HOSTED_URL=http://127.0.0.1:2",
            "CONVEX_SELF_HOSTED_ADMIN_KEY='hull|key'");
  }

  @ParameterizedTest
  @ValueSource(strings = {"CONVEX_DEPLOYMENT=dev:a # team: b", "export CONVEX_DEPLOYMENT = dev:a"})
  void keepsACloudDeploymentAsAComment(String line) throws IOException {
    Path file = Files.writeString(app.resolve(".env.local"), line);
    assertThat(EnvFile.pointAt(app, "http://127.0.0.1:1", "hull|key")).isTrue();
    assertThat(Files.readAllLines(file))
        .startsWith("# " + line, "CONVEX_SELF_HOSTED_URL=http://127.0.0.1:1");
  }

  @ParameterizedTest
  @ValueSource(strings = {"CONVEX_DEPLOY_KEY=dev:a|b", "export CONVEX_SELF_HOSTED_ADMIN_KEY=other"})
  void leavesAFileThatNamesAnotherDeployment(String line) throws IOException {
    Path file = Files.writeString(app.resolve(".env.local"), line);
    assertThat(EnvFile.pointAt(app, "http://127.0.0.1:1", "hull|key")).isFalse();
    assertThat(file).hasContent(line);
  }
}
