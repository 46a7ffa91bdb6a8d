package hull.functions.database;

import hull.core.value.Document;
import hull.core.value.JsonOutput;
import hull.core.value.Obj;
import java.io.ByteArrayOutputStream;
import java.nio.charset.StandardCharsets;
import java.util.List;

/** Builds a reply around documents by copying their stored JSON, never parsing it. */
final class RowsJson {
  private RowsJson() {}

  /**
   * An object with the documents under {@code name}, beside the fields of non-empty {@code rest}.
   */
  static byte[] of(String name, List<Document> documents, Obj rest) {
    ByteArrayOutputStream json = new ByteArrayOutputStream(256);
    json.writeBytes(("{\"" + name + "\":[").getBytes(StandardCharsets.UTF_8));
    for (int i = 0; i < documents.size(); i++) {
      if (i > 0) {
        json.write(',');
      }
      json.writeBytes(documents.get(i).json());
    }
    json.write(']');
    json.write(',');
    byte[] fields = JsonOutput.bytes(rest);
    json.write(fields, 1, fields.length - 1);
    return json.toByteArray();
  }
}
