package hull.core.config;

import java.util.EnumMap;
import java.util.Map;
import java.util.Objects;

/** The value in force for each {@link Limit}. */
public final class Limits {
  private final Map<Limit, Integer> values = new EnumMap<>(Limit.class);

  public Limits(Settings settings) {
    for (Limit limit : Limit.values()) {
      values.put(limit, settings.get(limit.setting()));
    }
  }

  public int get(Limit limit) {
    return Objects.requireNonNull(values.get(limit));
  }
}
