package hull.core.config;

import hull.core.failure.Failure;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;

/**
 * The process's configuration. Services read it while they start, so a bad value stops start-up.
 */
public final class Settings {
  /** Where a value came from; an override is given on the command line. */
  public enum Source {
    OVERRIDE,
    ENV,
    DEFAULT
  }

  private final Map<String, String> variables;
  private final Set<String> overridden;

  public Settings(Map<String, String> variables) {
    this(variables, Map.of());
  }

  public Settings(Map<String, String> environment, Map<String, String> overrides) {
    Map<String, String> merged = new HashMap<>(environment);
    merged.putAll(overrides);
    this.variables = Map.copyOf(merged);
    this.overridden = Set.copyOf(overrides.keySet());
  }

  public static Settings defaults() {
    return new Settings(Map.of());
  }

  /** An empty variable counts as unset, which is how Compose files pass on a missing one. */
  public boolean isSet(Setting<?> setting) {
    return !variables.getOrDefault(setting.name(), "").isEmpty();
  }

  public Source source(Setting<?> setting) {
    if (!isSet(setting)) {
      return Source.DEFAULT;
    }
    return overridden.contains(setting.name()) ? Source.OVERRIDE : Source.ENV;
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
