package hull.core.config;

import hull.core.failure.Failure;
import java.util.Map;

/**
 * The process's configuration. Services read it while they start, so a bad value stops start-up.
 */
public final class Settings {
  private final Map<String, String> variables;

  public Settings(Map<String, String> variables) {
    this.variables = Map.copyOf(variables);
  }

  public static Settings defaults() {
    return new Settings(Map.of());
  }

  /** An empty variable counts as unset, which is how Compose files pass on a missing one. */
  public boolean isSet(Setting<?> setting) {
    return !variables.getOrDefault(setting.name(), "").isEmpty();
  }

  public <T> T get(Setting<T> setting) {
    String text = variables.getOrDefault(setting.name(), "");
    if (text.isEmpty()) {
      return setting.fallback();
    }
    try {
      return setting.parser().apply(text);
    } catch (IllegalArgumentException rejected) {
      throw Failure.badRequest("BadSetting", setting.name() + " " + rejected.getMessage());
    }
  }
}
