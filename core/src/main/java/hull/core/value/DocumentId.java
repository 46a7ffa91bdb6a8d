package hull.core.value;

import java.io.ByteArrayOutputStream;
import java.security.SecureRandom;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Convex's id format: base 32 of a table number (LEB128), 16 bytes and a checksum. Everywhere else
 * an id is simply its string; within a table, strings sort as their 16 bytes do.
 */
public final class DocumentId {
  public static final int BYTES = 16;

  private static final String ALPHABET = "0123456789abcdefghjkmnpqrstvwxyz";
  private static final int MIN_LENGTH = 31;
  private static final int MAX_LENGTH = 37;
  private static final long MAX_TABLE_NUMBER = 0xFFFF_FFFFL;
  private static final long MILLIS_PER_DAY = 86_400_000;
  private static final SecureRandom RANDOM = new SecureRandom();

  private final long tableNumber;
  private final byte[] bytes;

  public DocumentId(long tableNumber, byte[] bytes) {
    if (bytes.length != BYTES || tableNumber < 1 || tableNumber > MAX_TABLE_NUMBER) {
      throw new IllegalArgumentException("An id takes a 32-bit table number and 16 bytes");
    }
    this.tableNumber = tableNumber;
    this.bytes = bytes;
  }

  public static DocumentId random(long tableNumber, long nowMillis) {
    byte[] bytes = new byte[BYTES];
    RANDOM.nextBytes(bytes);
    long day = nowMillis / MILLIS_PER_DAY;
    bytes[BYTES - 2] = (byte) (day >> 8);
    bytes[BYTES - 1] = (byte) day;
    return new DocumentId(tableNumber, bytes);
  }

  /** Null unless the text is exactly what some id encodes to. */
  public static @Nullable DocumentId parse(String text) {
    if (text.length() < MIN_LENGTH || text.length() > MAX_LENGTH) {
      return null;
    }
    byte[] raw = new byte[text.length() * 5 / 8];
    int buffer = 0;
    int bits = 0;
    int filled = 0;
    for (int i = 0; i < text.length(); i++) {
      int digit = ALPHABET.indexOf(text.charAt(i));
      if (digit < 0) {
        return null;
      }
      buffer = (buffer << 5) | digit;
      bits += 5;
      if (bits >= 8) {
        bits -= 8;
        raw[filled++] = (byte) (buffer >> bits);
      }
    }
    int numberLength = raw.length - BYTES - 2;
    long number = 0;
    for (int i = 0; i < numberLength; i++) {
      number |= (long) (raw[i] & 0x7F) << (7 * i);
    }
    if (number < 1 || number > MAX_TABLE_NUMBER) {
      return null;
    }
    DocumentId id =
        new DocumentId(number, Arrays.copyOfRange(raw, numberLength, numberLength + BYTES));
    return id.toString().equals(text) ? id : null;
  }

  public long tableNumber() {
    return tableNumber;
  }

  public byte[] bytes() {
    return bytes.clone();
  }

  @Override
  public String toString() {
    ByteArrayOutputStream raw = new ByteArrayOutputStream(24);
    long rest = tableNumber;
    for (; rest >= 0x80; rest >>= 7) {
      raw.write((int) (rest | 0x80));
    }
    raw.write((int) rest);
    raw.writeBytes(bytes);
    int sum = 0;
    int sumOfSums = 0;
    for (byte next : raw.toByteArray()) {
      sum += next;
      sumOfSums += sum;
    }
    raw.write(sum);
    raw.write(sumOfSums);
    return base32(raw.toByteArray());
  }

  private static String base32(byte[] raw) {
    StringBuilder text = new StringBuilder(MAX_LENGTH);
    int buffer = 0;
    int bits = 0;
    for (byte next : raw) {
      buffer = (buffer << 8) | (next & 0xFF);
      for (bits += 8; bits >= 5; bits -= 5) {
        text.append(ALPHABET.charAt((buffer >> (bits - 5)) & 31));
      }
    }
    if (bits > 0) {
      text.append(ALPHABET.charAt((buffer << (5 - bits)) & 31));
    }
    return text.toString();
  }
}
