package hull.core.catalog;

import hull.core.schema.Schema;
import hull.core.value.Obj;
import org.jspecify.annotations.Nullable;

/**
 * An installed instance of a component. The app itself is the one whose path is empty.
 *
 * @param path instance names joined by slashes; it identifies the instance for good, so one that is
 *     unmounted and mounted again finds its data
 * @param mount null if no live push includes it
 * @param pendingSchema what a push in progress wants to switch to
 */
public record ComponentInfo(
    String path,
    @Nullable Mount mount,
    @Nullable Schema schema,
    @Nullable PendingSchema pendingSchema) {

  public static final String APP = "";

  /**
   * The code that an instance runs, and how it is wired to its parent.
   *
   * @param code the hash of its manifest
   * @param environment for each variable, {@code {value}} or {@code {appVariable}}
   * @param httpPrefix where its HTTP routes are served, ending in a slash; null if they are not
   */
  public record Mount(
      String code, long deployedAtMillis, Obj environment, @Nullable String httpPrefix) {}

  /**
   * A schema that existing documents are being checked against. Writes go on meanwhile, and the
   * first that breaks it is recorded here, which fails the push.
   */
  public record PendingSchema(String pushId, Schema schema, @Nullable Violation violation) {}

  public record Violation(String table, String message) {
    public static Violation of(String table, String documentId, String problem) {
      return new Violation(
          table,
          "Document with ID \"%s\" in table \"%s\" does not match the schema: %s"
              .formatted(documentId, table, problem));
    }
  }

  public static ComponentInfo unmounted(String path) {
    return new ComponentInfo(path, null, null, null);
  }

  /** The id that the CLI, function handles and file URLs know the instance by. */
  public String id() {
    return SystemTable.COMPONENTS.idFor(path);
  }

  public ComponentInfo withPendingSchema(@Nullable PendingSchema pending) {
    return new ComponentInfo(path, mount, schema, pending);
  }

  public static ComponentInfo parse(Obj stored) {
    return new ComponentInfo(
        stored.string("path"),
        stored.has("mount") ? parseMount(stored.object("mount")) : null,
        stored.has("schema") ? Schema.parse(stored.string("schema")) : null,
        stored.has("pending") ? parsePending(stored.object("pending")) : null);
  }

  public Obj toValue() {
    Obj stored = Obj.of("path", path, "schema", schema == null ? null : schema.json());
    if (mount != null) {
      Obj wiring = Obj.of("environment", mount.environment(), "httpPrefix", mount.httpPrefix());
      stored =
          stored.with(
              "mount", wiring.with("code", mount.code(), "deployedAt", mount.deployedAtMillis()));
    }
    if (pendingSchema != null) {
      Obj pending =
          Obj.of("pushId", pendingSchema.pushId(), "schema", pendingSchema.schema().json());
      Violation violation = pendingSchema.violation();
      if (violation != null) {
        pending = pending.with("badTable", violation.table(), "problem", violation.message());
      }
      stored = stored.with("pending", pending);
    }
    return stored;
  }

  private static Mount parseMount(Obj stored) {
    return new Mount(
        stored.string("code"),
        stored.int64("deployedAt"),
        stored.object("environment"),
        stored.stringOrNull("httpPrefix"));
  }

  private static PendingSchema parsePending(Obj stored) {
    return new PendingSchema(
        stored.string("pushId"),
        Schema.parse(stored.string("schema")),
        stored.has("problem")
            ? new Violation(stored.string("badTable"), stored.string("problem"))
            : null);
  }
}
