package hull.gateway.auth;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.ECDSAVerifier;
import com.nimbusds.jose.crypto.RSASSAVerifier;
import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.KeyUse;
import com.nimbusds.jose.jwk.OctetKeyPair;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jwt.SignedJWT;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.Signature;
import java.security.spec.X509EncodedKeySpec;
import java.util.HexFormat;
import java.util.List;

/** Checks a token's signature. It takes about a millisecond, so it runs off the event loop. */
final class Signatures {
  /** What comes before the raw key in the X.509 form of an Ed25519 key (RFC 8410). */
  private static final String ED25519_PREFIX = "302a300506032b6570032100";

  private Signatures() {}

  static boolean isSignedByAny(SignedJWT token, List<JWK> keys) {
    return keys.stream().anyMatch(key -> isMeant(key, token.getHeader()) && signed(key, token));
  }

  /** Convex Auth gives neither its tokens nor its key an id. */
  private static boolean isMeant(JWK key, JWSHeader header) {
    return (header.getKeyID() == null
            || key.getKeyID() == null
            || header.getKeyID().equals(key.getKeyID()))
        && (key.getKeyUse() == null || key.getKeyUse().equals(KeyUse.SIGNATURE));
  }

  private static boolean signed(JWK key, SignedJWT token) {
    try {
      return switch (token.getHeader().getAlgorithm().getName()) {
        case "RS256" -> key instanceof RSAKey rsa && token.verify(new RSASSAVerifier(rsa));
        case "ES256" -> key instanceof ECKey ec && token.verify(new ECDSAVerifier(ec));
        case "EdDSA" -> key instanceof OctetKeyPair edwards && signedWithEd25519(edwards, token);
        default -> false;
      };
    } catch (JOSEException | GeneralSecurityException unfit) {
      return false;
    }
  }

  /** Nimbus would need another library for this, which the JDK has built in. */
  private static boolean signedWithEd25519(OctetKeyPair key, SignedJWT token)
      throws GeneralSecurityException {
    if (!key.getCurve().equals(Curve.Ed25519) || token.getHeader().getCriticalParams() != null) {
      return false;
    }
    HexFormat hex = HexFormat.of();
    byte[] encoded = hex.parseHex(ED25519_PREFIX + hex.formatHex(key.getDecodedX()));
    Signature verifier = Signature.getInstance("Ed25519");
    verifier.initVerify(
        KeyFactory.getInstance("Ed25519").generatePublic(new X509EncodedKeySpec(encoded)));
    verifier.update(token.getSigningInput());
    return verifier.verify(token.getSignature().decode());
  }
}
