package hull.core.config;

import hull.core.failure.Failure;
import java.util.Locale;

/** A part of Hull that {@code HULL_FEATURE_<name>=0} switches off. */
public enum Feature {
  FILES("File storage"),
  SCHEDULER("Scheduled functions and crons"),
  SEARCH("Text and vector search"),
  NODE("Actions that run in Node"),
  DASHBOARD("The web console");

  private final String description;

  Feature(String description) {
    this.description = description;
  }

  public String key() {
    return name().toLowerCase(Locale.ROOT);
  }

  public Setting<Boolean> setting() {
    return Setting.flag("HULL_FEATURE_" + name(), true, description);
  }

  public boolean isEnabled(Settings settings) {
    return settings.get(setting());
  }

  /** What a function or a request that needs this part gets while it is off. */
  public Failure disabled() {
    return Failure.badRequest(
        "FeatureDisabled",
        "The %s feature is switched off on this deployment (%s)."
            .formatted(key(), setting().name()));
  }
}
