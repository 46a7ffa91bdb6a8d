package hull.core.instance;

import java.util.Objects;

/** The release of Hull that is running. */
public final class Version {
  /** From the jar's manifest, which classes that have not been packaged lack. */
  public static final String CURRENT =
      Objects.requireNonNullElse(Version.class.getPackage().getImplementationVersion(), "unknown");

  private Version() {}
}
