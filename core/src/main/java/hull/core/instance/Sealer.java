package hull.core.instance;

import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.Base64;
import javax.crypto.Cipher;
import javax.crypto.spec.IvParameterSpec;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/**
 * Makes tokens that clients can carry but neither read nor forge, and that any node can open. Equal
 * contents give equal tokens, which cursors need: this is the SIV construction, where the HMAC of
 * the contents is both the tag and the counter of AES-CTR.
 */
public final class Sealer {
  private static final int TAG_BYTES = 16;

  private final byte[] tagKey;
  private final SecretKeySpec cipherKey;

  Sealer(byte[] tagKey, byte[] cipherKey) {
    this.tagKey = tagKey;
    this.cipherKey = new SecretKeySpec(cipherKey, "AES");
  }

  /** The token is safe in a URL. */
  public String seal(byte[] contents) {
    byte[] tag = tagOf(contents);
    ByteBuffer token =
        ByteBuffer.allocate(TAG_BYTES + contents.length).put(tag).put(crypt(tag, contents));
    return Base64.getUrlEncoder().withoutPadding().encodeToString(token.array());
  }

  /** Null unless this sealer made the token. */
  public byte @Nullable [] open(String token) {
    byte[] raw;
    try {
      raw = Base64.getUrlDecoder().decode(token);
    } catch (IllegalArgumentException notBase64) {
      return null;
    }
    if (raw.length < TAG_BYTES) {
      return null;
    }
    byte[] tag = Arrays.copyOf(raw, TAG_BYTES);
    byte[] contents = crypt(tag, Arrays.copyOfRange(raw, TAG_BYTES, raw.length));
    return MessageDigest.isEqual(tag, tagOf(contents)) ? contents : null;
  }

  private byte[] tagOf(byte[] contents) {
    return Arrays.copyOf(Hashes.hmacSha256(tagKey, contents), TAG_BYTES);
  }

  private byte[] crypt(byte[] counter, byte[] input) {
    try {
      Cipher cipher = Cipher.getInstance("AES/CTR/NoPadding");
      cipher.init(Cipher.ENCRYPT_MODE, cipherKey, new IvParameterSpec(counter));
      return cipher.doFinal(input);
    } catch (GeneralSecurityException impossible) {
      throw new IllegalStateException(impossible);
    }
  }
}
