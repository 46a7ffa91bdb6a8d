package hull.core.catalog;

/** The deployment-wide entries of the catalog. The names are part of the stored format. */
public enum ConfigKey {
  /** The {@code providers} array of {@code auth.config.ts}, as JSON. */
  AUTH_PROVIDERS,
  /**
   * Present while a restore refills the queue of jobs, during which no job and no socket's mutation
   * runs.
   */
  JOBS_HELD,
  /** The private JWK behind {@code ctx.auth.signJwt}. */
  SIGNING_KEY,
  /** Its public half, as a JWK set. */
  PUBLIC_KEYS
}
