package hull.storage;

import static hull.storage.Eventually.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import hull.core.catalog.TableInfo;
import hull.core.value.Obj;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.security.cert.CertificateFactory;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The ways to PostgreSQL: TLS, client certificates and poolers. */
class PostgresConnectionTest extends PostgresFixture {
  @Test
  void trustsAServerOnlyByItsCertificate() throws Exception {
    String url = TestPostgres.url(name);
    Path certificate = enableTls();
    assertThatThrownBy(() -> start("POSTGRES_URL", url)).hasMessageContaining("PG_CA_FILE");
    assertThat(start("POSTGRES_URL", url, "PG_CA_FILE", certificate.toString()).head())
        .isPositive();
  }

  @Test
  void showsAClientCertificateWhoeverVouchesForTheServer() throws Exception {
    Path client = issue("certified");
    execute("CREATE ROLE certified SUPERUSER LOGIN");
    configure("ssl_ca_file", "clients.pem", Files.readString(client));
    TestPostgres.server()
        .write(
            "data/pg_hba.conf",
            "host all postgres 127.0.0.1/32 trust\nhostssl all certified 127.0.0.1/32 cert\n");
    Path server = enableTls();
    String bare = TestPostgres.url(name).replace("postgres@", "certified@");
    String url = bare + "?sslcert=" + client + "&sslkey=" + keyOf(client);

    assertThatThrownBy(() -> start("POSTGRES_URL", bare + "?sslmode=require"))
        .hasMessageContaining("client certificate");
    assertThat(start("POSTGRES_URL", url + "&sslrootcert=" + server).head()).isPositive();
    assertThat(start("POSTGRES_URL", url + "&sslmode=require").head()).isPositive();
    assertThatThrownBy(() -> start("POSTGRES_URL", url)).hasMessageContaining("PG_CA_FILE");
    Map<String, String> trust =
        Map.of(
            "javax.net.ssl.trustStore",
            trustStoreOf(server).toString(),
            "javax.net.ssl.trustStorePassword",
            "unused");
    trust.forEach(System::setProperty);
    try (TestNode node = start("POSTGRES_URL", url)) {
      assertThat(node.head()).isPositive();
    } finally {
      trust.keySet().forEach(System::clearProperty);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"", "server_round_robin = 1", "default_pool_size = 1", "pool_mode = statement"})
  void refusesAPoolerThatSharesSessions(String configuration) throws IOException {
    try (TestServer pooler =
        TestServer.pgbouncer(TestPostgres.port(), "pool_mode = transaction\n" + configuration)) {
      // The second time, the pooler has idle sessions to choose from.
      for (int attempt = 0; attempt < 2; attempt++) {
        assertThatThrownBy(() -> startThrough(pooler))
            .hasMessageContaining("pooler in session mode");
      }
    }
    assertThat(number("SELECT count(*) FROM pg_tables WHERE tablename LIKE 'hull%'")).isZero();
  }

  @Test
  void worksThroughAPoolerInSessionMode() throws IOException {
    try (TestServer pooler = TestServer.pgbouncer(TestPostgres.port(), "pool_mode = session");
        TestNode node = startThrough(pooler)) {
      TableInfo table = node.table("items");
      node.insert(table, Obj.EMPTY);
      assertThat(node.all(table.byId())).hasSize(1);
      assertThat(node.check().problems()).isEmpty();
    }
  }

  private TestNode startThrough(TestServer pooler) {
    return start(
        "POSTGRES_URL",
        "postgres://postgres@127.0.0.1:" + pooler.port + "/" + name + "?sslmode=disable");
  }

  /** Gives the server a new self-signed certificate, and returns its file. */
  private Path enableTls() throws Exception {
    Path certificate = issue("server");
    configure("ssl_cert_file", name + ".pem", Files.readString(certificate));
    configure("ssl_key_file", name + ".key", Files.readString(keyOf(certificate)));
    execute("ALTER SYSTEM SET ssl = on");
    execute("SELECT pg_reload_conf()");
    eventually(
        "the server offers it",
        () ->
            number("SELECT (current_setting('ssl_key_file') LIKE '%/" + name + ".key')::int") == 1);
    return certificate;
  }

  private void configure(String setting, String file, String text) throws IOException {
    execute(
        "ALTER SYSTEM SET %s = '%s'".formatted(setting, TestPostgres.server().write(file, text)));
  }

  /** As operators make them: PEM files from OpenSSL. */
  private Path issue(String subject) throws Exception {
    String command =
        "openssl req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=%1$s -addext subjectAltName=IP:127.0.0.1 -out %1$s.pem -keyout %1$s.pem.key"
            .formatted(subject);
    assertThat(
            new ProcessBuilder(command.split(" ")).directory(directory.toFile()).start().waitFor())
        .isZero();
    return directory.resolve(subject + ".pem");
  }

  private static Path keyOf(Path certificate) {
    return Path.of(certificate + ".key");
  }

  private Path trustStoreOf(Path certificate) throws Exception {
    Path file = directory.resolve("trusted.p12");
    KeyStore store = KeyStore.getInstance("PKCS12");
    store.load(null, null);
    try (InputStream in = Files.newInputStream(certificate);
        OutputStream out = Files.newOutputStream(file)) {
      store.setCertificateEntry(
          "server", CertificateFactory.getInstance("X.509").generateCertificate(in));
      store.store(out, "unused".toCharArray());
    }
    return file;
  }
}
