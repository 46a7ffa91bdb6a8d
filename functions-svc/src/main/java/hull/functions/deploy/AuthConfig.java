package hull.functions.deploy;

import hull.core.failure.Failure;
import hull.core.value.JsonInput;
import hull.core.value.JsonOutput;
import hull.core.value.Obj;
import hull.core.value.Value;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.List;
import java.util.Set;

/**
 * Checks what {@code auth.config.ts} exports, so that a mistake fails the push and not each login.
 */
final class AuthConfig {
  static final String MODULE = "auth.config.js";

  private static final Set<String> ALGORITHMS = Set.of("RS256", "ES256");

  private AuthConfig() {}

  /** The {@code providers} array as JSON. */
  static String providersOf(String exportedJson) {
    try {
      if (!(JsonInput.parse(exportedJson) instanceof Obj config) || !config.has("providers")) {
        throw Failure.badRequest("", "The default export must be `{ providers: [...] }`.");
      }
      List<Obj> providers = config.objects("providers");
      providers.forEach(AuthConfig::check);
      return JsonOutput.text(Value.of(providers));
    } catch (Failure mistake) {
      throw new Failure(
          Failure.Kind.BAD_REQUEST,
          "InvalidAuthConfig",
          "auth.config.ts is not valid: " + mistake.getMessage(),
          mistake);
    }
  }

  private static void check(Obj provider) {
    String type = provider.stringOrNull("type");
    if (type == null || type.equals("oidc")) {
      checkUrl(provider, "domain");
      if (provider.string("applicationID").isEmpty()) {
        throw Failure.badRequest("", "The field `applicationID` must not be empty.");
      }
    } else if (type.equals("customJwt")) {
      checkUrl(provider, "issuer");
      if (!provider.string("jwks").startsWith("data:")) {
        checkUrl(provider, "jwks");
      }
      if (!ALGORITHMS.contains(provider.string("algorithm"))) {
        throw Failure.badRequest("", "The field `algorithm` must be RS256 or ES256.");
      }
    } else {
      throw Failure.badRequest("", "A provider's `type` must be `customJwt` or left out.");
    }
  }

  private static void checkUrl(Obj provider, String field) {
    String text = provider.string(field);
    boolean valid;
    try {
      URI url = new URI(text.contains("://") ? text : "https://" + text);
      valid = url.getAuthority() != null && url.getScheme().matches("https?");
    } catch (URISyntaxException malformed) {
      valid = false;
    }
    if (!valid) {
      throw Failure.badRequest("", "The field `" + field + "` must be an http or https URL.");
    }
  }
}
