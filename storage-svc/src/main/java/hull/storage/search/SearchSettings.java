package hull.storage.search;

import hull.core.config.Setting;
import java.time.Duration;

/** How search indexes answer while they are not up to date. */
public final class SearchSettings {
  public static final Setting<Duration> WAIT =
      Setting.millis(
          "HULL_SEARCH_WAIT_MILLIS",
          5000,
          "How long a search waits for a node's index to open or catch up before it fails as unavailable.");

  private SearchSettings() {}
}
