package hull.functions.sandbox;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a module exports.
 *
 * @param routes set for {@code http.js} only
 * @param cronsJson set for {@code crons.js} only: what its {@code export()} gave
 */
public record ModuleAnalysis(
    String path,
    List<Function> functions,
    @Nullable List<Route> routes,
    @Nullable String cronsJson) {

  public enum Kind {
    QUERY,
    MUTATION,
    ACTION
  }

  /** {@code argsJson} and {@code returnsJson} are what the bundle's own methods gave. */
  public record Function(
      String name, Kind kind, boolean isPublic, String argsJson, String returnsJson) {}

  /** A prefix route's path ends in {@code *}. */
  public record Route(String method, String path) {}
}
